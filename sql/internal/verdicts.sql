-- One row for each channel, with its history, its settings and all that lowers trust in its damage.
-- The warnings are in order of gravity. docs/trust.md lists them.
create view internal.verdicts as
with problems as (
    select asset, min(coalesce(date || ': ', '') || message) as problem from internal.all_problems group by all
),
last_run as (
    select arg_max(status, started) in ('failed', 'killed') as run_failed from runs where status <> 'running'
),
channels as (
    select
        *,
        curve is not null or len(models) > 0
            or (asset, channel) in (select (asset, channel) from internal.details) as is_assessed,
        problem is null as complete,
        if(unrecorded = 'idle', 0, unrecorded_seconds) as filled_seconds,
        coalesce(retired_ns <= epoch_ns(now()), false) as is_retired,
        -- Time in service before the first row and after the last.
        greatest(0, begins_ns / 1e9 - in_service_ns / 1e9) as before_seconds,
        if(is_retired, greatest(0, retired_ns / 1e9 - ends_ns / 1e9), 0) as after_seconds,
        -- Excluded time has its reason, so it raises no warning unless it is most of the time.
        coalesce(
            list_sum([internal.seconds_within(begins_ns, ends_ns, each.since_ns, each.until_ns) for each in excluded]),
            0
        )
            / nullif(span_seconds, 0) as excluded_share,
        internal.lacks_time(live_share + least(0.4, coalesce(excluded_share, 0)), unrecorded) as lacks_time
    from internal.histories
    join (select * exclude (unit) from internal.channels) using (asset, channel)
    left join problems using (asset)
    cross join last_run
),
candidates as (
    select *, [
        [if(samples = 0, 'no data', null),
            'There are no valid samples, so the damage is unknown. Check the sensor and its valid_range.'],
        [if(not moves, 'flat', null), 'The signal never moves, so the damage is unknown. Check the sensor.'],
        [if(isinf(damage), 'static failure', null),
            'A cycle reaches the static strength. Check the part and the sensor.'],
        [if(not complete, 'incomplete', null),
            'Some data of this asset is not counted, so the damage may be too low. ' || problem],
        [if(curve is null, 'no curve', null),
            'No S-N curve is configured, so cycles are counted but the damage is unknown.'],
        [if(run_failed, 'run failed', null),
            'The last run did not finish, so new data may be missing. See the view runs, and run again.'],
        [if(step_share > 0.25, 'step', null), format(
            'The signal level jumps by {:.4g} at {} UTC and stays there, which does about {:.0f} % of the damage. '
            || 'If the gauge was zeroed again, add a period: the view channel_steps has the config lines.',
            step, make_timestamp(step_ns // 1000), 100 * least(1, step_share))],
        [if(moves and spike_share > 0.25, 'spike', null), format(
            'Sudden jumps do about {:.0f} % of the damage, most of it on {}. '
            || 'If they are not real loads, set spike_threshold or valid_range.',
            100 * least(1, spike_share), spike_date)],
        [if(moves and white_share > 0.5 and not is_white, 'noise', null), format(
            'Days with no correlation between samples, such as {}, do {:.0f} % of the damage. '
            || 'Check the sensor and its rate, and exclude those days with a period.',
            white_date, 100 * white_share)],
        [if(moves and is_white and samples >= 1000 and curve is not null and abs(scale) * max_range < 2, 'noise', null),
            'The signal has never been more than noise of under 2 MPa. Check the sensor and the scale.'],
        [if(dead_input is not null and unrecorded <> 'idle', 'dead input', null), format(
            'The input {} has no live signal on most days, so the damage may be too low. Check that sensor.',
            dead_input)],
        [if(moves and lacks_time, 'low coverage', null), format(
            'Only {:.1f} % of the time was live, so only that share of the load was counted. The rest: {}. '
            || 'The estimate assumes the usual damage rate for that time. '
            || 'Check the sensor, or set unrecorded = "idle" if the structure was at rest.',
            100 * live_share, concat_ws(
                ', ',
                internal.share_text(span_seconds - recorded_seconds, span_seconds, 'without samples'),
                internal.share_text(
                    recorded_seconds - live_seconds - noise_seconds - slow_seconds, span_seconds, 'frozen'
                ),
                internal.share_text(noise_seconds, span_seconds, 'with only noise'),
                internal.share_text(slow_seconds, span_seconds, 'sampled too slowly')))],
        [if(unrecorded <> 'idle' and not is_retired
            and ends_ns - last_live_ns > 86400e9 * greatest(2, limits.recent_days), 'no signal', null), format(
            'There has been no live signal since {}, while the asset has later data. Check the sensor.',
            internal.to_date(make_timestamp_ns(last_live_ns)))],
        [if(moves and len(inputs) is distinct from 0 and missing_share - excluded_share > 0.1 and not lacks_time,
            'lost samples', null), format(
            '{:.0f} % of the samples are lost, because an input had no value at their times. '
            || 'Check the inputs, or set max_step_seconds.', 100 * missing_share)],
        [if(saturated_share > 0.25, 'saturated', null), format(
            'The signal stays at a limit on days that do {:.0f} % of the damage, such as {}, '
            || 'so its peaks are too low. Check the measuring range.',
            100 * saturated_share, saturated_date)],
        [if(rejected_share > 0.25, 'rejected', null), format(
            'Many samples, or peaks at a limit, are rejected on days that do {:.0f} % of the damage. '
            || 'Check that valid_range and spike_threshold keep the real peaks.',
            100 * rejected_share)],
        [if(undersampled_share > 0.5 and samples >= 200, 'undersampled', null),
            'There are fewer than eight samples per cycle, so peaks are missed and the damage is too low. '
            || 'Sample faster, or set upsample.']
    ] as candidates
    from channels
)
select
    * exclude (candidates),
    internal.warnings_among(candidates) as warnings
from candidates;

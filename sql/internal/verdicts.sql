-- One row for each channel, with its history, its settings and all that lowers trust in its damage.
-- The warnings are in order of gravity. docs/trust.md lists them.
create view internal.verdicts as
with histories as (
    from internal.histories
),
-- A derived channel moves with its slow inputs, even when its gauge is dead.
dead_inputs as (
    select derived.asset, derived.channel, min(input.channel) as dead_input
    from (select asset, channel, unnest(inputs) as name from internal.channels) as uses
    join histories as derived using (asset, channel)
    join histories as input on input.asset = uses.asset and input.channel = uses.name
    where input.interval_seconds < 1.5 * derived.interval_seconds and input.live_days < 0.9 * derived.live_days
    group by all
),
problems as (
    select asset, min(coalesce(date || ': ', '') || message) as problem from internal.all_problems group by all
),
last_run as (
    select arg_max(status, started) in ('failed', 'killed') as run_failed from runs where status <> 'running'
),
channels as (
    select
        *,
        curve is not null or len(models) > 0 as is_assessed,
        problem is null as complete,
        if(unrecorded = 'idle', 0, unrecorded_seconds) as filled_seconds
    from histories
    join (select * exclude (unit) from internal.channels) using (asset, channel)
    left join dead_inputs using (asset, channel)
    left join problems using (asset)
    cross join last_run
),
candidates as (
    select *, [
        [if(samples = 0, 'no data', null), 'There are no valid samples, so the damage is unknown. Check the sensor and its valid_range.'],
        [if(not moves, 'flat', null), 'The signal never moves, so the damage is unknown. Check the sensor.'],
        [if(isinf(damage), 'static failure', null), 'A cycle reaches the static strength. Check the part and the sensor.'],
        [if(not complete, 'incomplete', null), 'Some data of this asset is not counted, so the damage may be too low. ' || problem],
        [if(curve is null, 'no curve', null), 'No S-N curve is configured, so cycles are counted but the damage is unknown.'],
        [if(run_failed, 'run failed', null), 'The last run did not finish, so new data may be missing. See the view runs, and run again.'],
        [if(moves and spike_share > 0.25, 'spike', null), format(
            'Sudden jumps do about {:.0f} % of the damage, most of it on {}. If they are not real loads, set spike_threshold or valid_range.',
            100 * least(1, spike_share), spike_date)],
        [if(moves and white_share > 0.5 and not is_white, 'noise', null), format(
            'Days with no correlation between samples, such as {}, do {:.0f} % of the damage. Check the sensor and its rate on those days.',
            white_date, 100 * white_share)],
        [if(moves and is_white and samples >= 1000 and curve is not null and abs(scale) * max_range < 2, 'noise', null),
            'The signal has never been more than noise of under 2 MPa. Check the sensor and the scale.'],
        [if(dead_input is not null and unrecorded <> 'idle', 'dead input', null), format(
            'Its input {} has no live signal on over a tenth of the days, so the damage may be too low. Check that sensor.', dead_input)],
        [if(moves and internal.lacks_time(live_share, unrecorded), 'low coverage', null), format(
            'Only {:.1f} % of the time was live, so only that share of the load was counted. The rest: {}. '
            || 'The estimate fills it at the usual rate. Check the sensor, or set unrecorded = "idle" if the structure was at rest.',
            100 * live_share, concat_ws(
                ', ',
                internal.share_text(span_seconds - recorded_seconds, span_seconds, 'without samples'),
                internal.share_text(recorded_seconds - live_seconds - noise_seconds - slow_seconds, span_seconds, 'frozen'),
                internal.share_text(noise_seconds, span_seconds, 'with only noise'),
                internal.share_text(slow_seconds, span_seconds, 'sampled too slowly')))],
        [if(unrecorded <> 'idle' and ends_ns - last_live_ns > 86400e9 * greatest(2, limits.recent_days), 'no signal', null), format(
            'There has been no live signal since {}, while the asset has later data. Check the sensor.', internal.to_date(make_timestamp_ns(last_live_ns)))],
        [if(moves and len(inputs) > 0 and missing_share > 0.1 and not internal.lacks_time(live_share, unrecorded), 'lost samples', null), format(
            '{:.0f} % of its samples are lost, because an input had no value at their times. Check the inputs, or set max_step_seconds.', 100 * missing_share)],
        [if(saturated_share > 0.25, 'saturated', null), format(
            'The signal stays at a limit on days that do {:.0f} % of the damage, such as {}, so its peaks are too low. Check the measuring range.',
            100 * saturated_share, saturated_date)],
        [if(rejected_share > 0.25, 'rejected', null), format(
            'Over 1 % of the samples are rejected on days that do {:.0f} % of the damage. Check that valid_range and spike_threshold keep the real peaks.',
            100 * rejected_share)],
        [if(undersampled_share > 0.5 and samples >= 200, 'undersampled', null),
            'There are fewer than eight samples a cycle, so peaks are missed and the damage is too low. Sample faster.']
    ] as candidates
    from channels
)
select
    * exclude (candidates),
    [{'status': each[1], 'message': each[2]} for each in candidates if each[1] is not null] as warnings
from candidates;

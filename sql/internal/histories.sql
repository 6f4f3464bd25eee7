-- One row for each channel, with the sums over its days from which its verdict follows.
create view internal.histories as
with days as (
    select
        *,
        max(date) over (partition by asset) - ceil(recent_days)::integer + 1 as recent_since,
        date >= recent_since as is_recent,
        coalesce(damage, m2) as weight,  -- a channel with only a model has no Miner sum
        if(live_seconds = 0 and slow_seconds > 0, damage, 0) as slow_damage
    from internal.day_damage
),
sums as (
    select
        asset, channel,
        arg_max(unit, date) as unit,
        sum(samples) as samples,
        min(minimum) as minimum,
        max(maximum) as maximum,
        min(minimum) < max(maximum) as moves,
        sum(damage) as damage,
        coalesce(sum(cycles), 0) as cycles,
        max(max_range) as max_range,
        min(first_time) as first_time,
        max(last_time) as last_time,
        max(last_live_ns) as last_live_ns,
        min(begins_ns) as begins_ns,
        max(ends_ns) as ends_ns,
        internal.own_span(first_row, last_row, interval_seconds) as own_seconds,
        sum(recorded_seconds) as recorded_seconds,
        sum(live_seconds) as live_seconds,
        coalesce(sum(noise_seconds), 0) as noise_seconds,
        coalesce(sum(slow_seconds), 0) as slow_seconds,
        coalesce(sum(slow_damage), 0) as slow_damage,
        median(interval_seconds) as interval_seconds,
        count(if(live_seconds > 0, 1, null)) as live_days,
        sum(missing) / nullif(sum(samples + missing), 0) as missing_share,
        min(epoch_ns(recent_since::timestamp)) as recent_ns,
        sum(if(is_recent, damage, null)) as recent_damage,
        sum(if(is_recent, live_seconds, 0)) as recent_seconds,
        sum(if(is_recent, recorded_seconds, 0)) as recent_recorded_seconds,
        sum(if(is_recent, null, damage)) as past_damage,
        sum(if(is_recent, 0, live_seconds)) as past_seconds,
        bool_and(is_white or not moves) as is_white,
        -- Each share is that of the damage, and each date that of the worst day.
        sum(if(has_spike and step is null, coalesce(spike_damage, m2), 0)) / nullif(sum(weight), 0) as spike_share,
        arg_max(date, if(has_spike and step is null, coalesce(spike_damage, m2), null)) as spike_date,
        sum(if(step is null, 0, coalesce(spike_damage, m2))) / nullif(sum(weight), 0) as step_share,
        arg_max(step_ns, abs(step)) as step_ns,
        arg_max(step, abs(step)) as step,
        sum(if(fault = 'saturated', weight, 0)) / nullif(sum(weight), 0) as saturated_share,
        arg_max(date, if(fault = 'saturated', weight, null)) as saturated_date,
        sum(if(fault = 'rejected', weight, 0)) / nullif(sum(weight), 0) as rejected_share,
        sum(if(fault = 'undersampled', weight, 0)) / nullif(sum(weight), 0) as undersampled_share,
        sum(if(is_white and not has_spike and samples >= 100, weight, 0)) / nullif(sum(weight), 0) as white_share,
        arg_max(date, if(is_white and not has_spike, weight, null)) as white_date
    from days
    group by asset, channel
),

-- A derived channel moves with its slow inputs, even while the gauge that gives its cycles is dead.
inputs as (
    select
        derived.asset, derived.channel,
        min(if(input.cycles > derived.cycles / 2, input.live_seconds, null)) as input_seconds,
        min(if(input.live_days < derived.live_days / 2, input.channel, null)) as dead_input,
        max(if(input.cycles > derived.cycles / 4, input.saturated_share, null)) as input_saturated_share,
        arg_max(input.saturated_date, input.saturated_share) as input_saturated_date
    from (select asset, channel, unnest(inputs) as name from internal.channels) as uses
    join sums as derived using (asset, channel)
    join sums as input on input.asset = uses.asset and input.channel = uses.name
    group by all
),

with_inputs as (
    select
        sums.* replace (
            least(live_seconds, input_seconds) as live_seconds,
            greatest(saturated_share, input_saturated_share) as saturated_share,
            coalesce(saturated_date, input_saturated_date) as saturated_date
        ),
        dead_input
    from sums
    left join inputs using (asset, channel)
)

select
    *,
    internal.coverage(live_seconds, own_seconds) as coverage,
    (ends_ns - begins_ns) / 1e9 as span_seconds,
    internal.coverage(live_seconds, span_seconds) as live_share,
    if(live_share > 1 - 1e-9, 0, span_seconds - live_seconds) as unrecorded_seconds,
    if(isinf(damage), damage, damage - slow_damage) / nullif(live_seconds, 0) as damage_rate
from with_inputs;

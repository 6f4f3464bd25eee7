-- One row for each channel and UTC day, with the signs of a faulty sensor.
-- Days on which a channel has no data are included, up to the last day of its asset.
create view channel_health as
with days as (
    from internal.live_days
),
spans as (
    select
        asset, channel,
        min(date) as first_date,
        max(max(date)) over (partition by asset) as last_date,
        min(begins_ns) as begins,
        max(ends_ns) as ends
    from days
    group by asset, channel
),
calendar as (
    select *, first_date + unnest(range(last_date - first_date + 1))::integer as date from spans
),
signs as (
    select
        asset, channel, date,
        internal.seconds_within(
            begins, ends, epoch_ns(date::timestamp), epoch_ns((date + 1)::timestamp)
        ) as expected_seconds,
        internal.coverage(live_seconds, expected_seconds) as coverage,
        coalesce(samples, 0) as good,
        -- A live signal touches each extreme a few times. One that is clipped stays there.
        greatest(10, samples / 200) as too_many,
        if(minimum < maximum and at_minimum >= too_many, at_minimum, 0)
            + if(minimum < maximum and at_maximum >= too_many, at_maximum, 0) as saturated,
        days.* exclude (asset, channel, date)
    from calendar
    left join days using (asset, channel, date)
)
select
    asset, channel, date,
    case
        when good = 0 then 'no data'
        -- A state stays at one value and then jumps, by its nature.
        when (asset, channel) in (select (asset, channel) from states) then 'ok'
        when minimum = maximum then 'flat'
        when noise_seconds > 0 then 'noise'
        when slow_seconds > recorded_seconds / 10 then 'too slow'
        when (asset, channel, date) in (select (asset, channel, date) from internal.zero_steps) then 'zero step'
        when (asset, channel, date) in (select (asset, channel, date) from internal.gain_steps) then 'gain step'
        when has_spike then 'spike'
        when saturated > 0 and longest_flat_seconds < recorded_seconds / 10 then 'saturated'
        when flat_seconds > recorded_seconds / 10 then 'flat line'
        when rejected + infinite > 0 then 'rejected'
        when coverage < 0.99 then 'gaps'
        else 'ok'
    end as status,
    coverage,
    good as samples,
    missing, infinite, rejected, gaps, longest_gap_seconds,
    flat_seconds, longest_flat_seconds, saturated, largest_jump, jump_ratio, minimum, maximum,
    coalesce(live_seconds, 0) as live_seconds
from signs
order by asset, channel, date;

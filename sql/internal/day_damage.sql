-- One row for each channel and day with rows, with its damage and any fault that distorts it.
create view internal.day_damage as
with sums as (
    select
        asset, channel, date,
        sum(cycles) as cycles, max(max_range) as max_range, sum(damage) as damage
    from internal.all_damage
    group by all
),
steps as (
    select asset, channel, date, time_ns as step_ns, shift as step from internal.zero_steps
),

-- As many cycles of the largest jump as would do the damage of all the day's jumps.
jumps as (
    select
        asset, channel, date, step_ns, step, mean,
        greatest(largest_jump, abs(step)) as range,
        greatest(jump_cubes / (2 * range ** 3), 0.5) as count
    from internal.day_rows
    left join steps using (asset, channel, date)
    where has_spike or step is not null
),

spikes as (
    select asset, channel, date, step_ns, step, damage as spike_damage from internal.assessed('jumps')
)

select
    days.* exclude (unit),
    coalesce(channels.unit, days.unit) as unit,
    cycles, max_range, spike_damage, step_ns, step, curve, unrecorded, limits.recent_days as recent_days,
    minimum < maximum or (samples = 1 and cycles is not null) as moves,
    -- A cycle may end on a flat day, since a plateau turns at its last sample.
    if((moves or cycles is not null) and curve is not null, coalesce(sums.damage, 0), null) as damage,
    case
        when (has_spike or step is not null) and coalesce(spike_damage > 0.25 * coalesce(sums.damage, 0), true)
            then if(step is null, 'spike', 'step')
        when (
            internal.is_clipped(minimum, at_minimum, held_at_minimum, samples)
            or internal.is_clipped(maximum, at_maximum, held_at_maximum, samples)
        )
            and flat_seconds < recorded_seconds / 2 and longest_flat_seconds < 600 and minimum < maximum
                then 'saturated'
        when rejected + infinite > samples / 100
            -- Samples close to a limit show that the rejected ones beyond it were real peaks.
            or (
                rejected >= 3 and least(minimum - valid_range[1], valid_range[2] - maximum) < 0.02 * (maximum - minimum)
            ) then 'rejected'
        -- Where every sample is a reversal, the signal is a list of peaks and troughs already.
        when 2 * cycles >= 0.9 * samples then null
        when swings_fast or (is_white and samples >= 1000 and interval_seconds >= 30) then 'undersampled'
    end as fault
from internal.live_days as days
left join sums using (asset, channel, date)
left join spikes using (asset, channel, date)
join internal.channels as channels using (asset, channel);

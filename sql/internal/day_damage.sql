-- One row for each channel and day with rows, with its damage and any fault that distorts it.
create view internal.day_damage as
with sums as (
    select
        asset, channel, date,
        sum(cycles) as cycles, max(max_range) as max_range, sum(damage) as damage, sum(within_day) as within_day
    from internal.all_damage
    group by all
),
-- As many cycles of the largest jump as would do the damage of all the day's jumps.
jumps as (
    select asset, channel, date, largest_jump as range, mean, jump_cubes / (2 * largest_jump ** 3) as count
    from internal.day_rows
    where has_spike
),
spikes as (
    select asset, channel, date, damage as spike_damage from internal.assessed('jumps')
)
select
    days.* exclude (unit),
    coalesce(channels.unit, days.unit) as unit,
    cycles, max_range, within_day, spike_damage, curve, unrecorded, limits.recent_days as recent_days,
    minimum < maximum or (samples = 1 and cycles is not null) as moves,
    -- A cycle may end on a flat day, since a plateau turns at its last sample.
    if((moves or cycles is not null) and curve is not null, coalesce(sums.damage, 0), null) as damage,
    case
        when has_spike and coalesce(spike_damage > 0.25 * coalesce(sums.damage, 0), true) then 'spike'
        -- A sensor that rests at zero is not clipped.
        when greatest(if(minimum = 0, 0, held_at_minimum), if(maximum = 0, 0, held_at_maximum)) >= greatest(10, samples / 2000)
            and flat_seconds < recorded_seconds / 2 and longest_flat_seconds < 600 and minimum < maximum then 'saturated'
        when rejected + infinite > samples / 100 then 'rejected'
        -- Where every sample is a reversal, the signal is a list of peaks and troughs already.
        when 2 * cycles >= 0.9 * samples then null
        when swings_fast or (is_white and samples >= 1000 and interval_seconds >= 30) then 'undersampled'
    end as fault
from internal.live_days as days
left join sums using (asset, channel, date)
left join spikes using (asset, channel, date)
join internal.channels as channels using (asset, channel);

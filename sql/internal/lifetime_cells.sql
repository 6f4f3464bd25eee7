-- One row for each target and bin of its conditions, with the measured damage and the estimate for all its time.
create macro internal.lifetime_cells(fill_rule) as table
with sums as (
    select asset, channel, cell, sum(live_seconds) as live, sum(damage) as damage, sum(other_damage) as other
    from internal.condition_days
    group by all
),
cells as (
    select
        asset, channel, is_own, cell, numbers, labels, begins_ns, ends_ns,
        coalesce(live, 0) as live_seconds,
        -- A slow gauge's sample stands for more than its window, so one bin's surplus is another's lack.
        greatest(0, seconds - live_seconds) as lack,
        sum(seconds - live_seconds) over target as total_lack,
        if(
            total_lack > 1e-9 * sum(seconds) over target, lack * total_lack / sum(lack) over target, 0
        ) as missing_seconds,
        live_seconds + missing_seconds as total_seconds,
        coalesce(damage + other, 0) as measured_damage,
        coalesce(other, 0) as other_damage
    from internal.condition_targets
    join internal.condition_time using (asset)
    left join sums using (asset, channel, cell)
    window target as (partition by asset, channel)
)
select
    *,
    -- Time with too slow a rate has some damage of its own already.
    if(
        missing_seconds > 0 and isfinite(measured_damage),
        greatest(other_damage, rate * missing_seconds) - other_damage, 0
    ) as added_damage,
    if(rate is null, null, measured_damage + added_damage) as estimated_damage
from internal.with_rates('cells', fill_rule);

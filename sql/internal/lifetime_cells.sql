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
        greatest(seconds, live) as total_seconds,
        if(total_seconds < (1 + 1e-9) * live_seconds, 0, total_seconds - live_seconds) as missing_seconds,
        coalesce(damage + other, 0) as measured_damage,
        coalesce(other, 0) as other_damage
    from internal.condition_targets
    join internal.condition_time using (asset)
    left join sums using (asset, channel, cell)
)
select
    *,
    -- Time with too slow a rate has some damage of its own already.
    if(missing_seconds > 0 and isfinite(measured_damage), greatest(other_damage, rate * missing_seconds) - other_damage, 0) as added_damage,
    if(rate is null, null, measured_damage + added_damage) as estimated_damage
from internal.with_rates('cells', fill_rule);

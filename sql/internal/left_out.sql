-- One row for each gauge that other assets have too: its damage, and what their bins say of the same time.
create macro internal.left_out(fill_rule) as table
with cells as (
    select
        asset, channel, false as is_own, cell, numbers, labels,
        sum(live_seconds) as live_seconds, sum(damage) as damage
    from internal.condition_days as days
    join internal.condition_time using (asset, cell)
    semi join (from internal.condition_targets where is_own and len(others) > 0) using (asset, channel)
    group by asset, channel, cell, numbers, labels
    having sum(live_seconds) > 0
    qualify isfinite(sum(sum(days.damage)) over (partition by asset, channel))
)
select
    asset, channel,
    sum(damage) as measured_damage,
    sum(rate * live_seconds) as predicted_damage,
    if(predicted_damage = measured_damage, 0, predicted_damage / measured_damage - 1) as error,
    coalesce(sum(rate * live_seconds) filter (is_filled) / nullif(predicted_damage, 0), 0) as filled_share
from internal.with_rates('cells', fill_rule)
group by asset, channel;

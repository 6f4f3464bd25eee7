-- One row for each target, bin, and choice of its own gauge or the other assets', with the mean rate of damage.
create view internal.condition_pools as
with sums as (
    select asset as source, channel, cell, sum(live_seconds) as live_seconds, sum(damage) as damage
    from internal.condition_days
    group by all
    having sum(live_seconds) > 0
),
members as (
    select asset, channel, unnest(others || if(is_own, [asset], [])) as source from internal.condition_targets
),
pools as (
    select asset, channel, source = asset as is_own, cell, sum(live_seconds) as pool_seconds, sum(damage) as pool_damage
    from members
    join sums using (source, channel)
    group by all
)
select *, pool_damage / pool_seconds as rate
from pools
join (select distinct on (cell) cell, numbers, labels from internal.condition_time) using (cell);

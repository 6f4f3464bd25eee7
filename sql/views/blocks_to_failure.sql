-- One row for each channel, with its life if its whole history repeats as one block (ASTM 5.4.5).
create view blocks_to_failure as
with parts as (
    select asset, channel, damage from internal.damage
    union all
    select asset, channel, damage from internal.assessed('internal.block_closing_cycles')
),

sums as (
    select asset, channel, sum(damage) as damage from parts group by all
)

select
    asset, channel,
    if(curve is not null, damage, null) as damage_per_block,
    if(damage_per_block = 0, 'infinity'::double, greatest(0, 1 - prior_damage) / damage_per_block) as blocks,
    complete, status
from (select * exclude (damage) from internal.estimates)
left join sums using (asset, channel)
order by blocks nulls last, asset, channel;

-- One row for each channel, with the damage that counting each day alone would miss.
create view damage_across_days as
with parts as (
    select asset, channel, damage as alone, 0 as spanning from internal.damage
    union all
    select asset, channel, damage, 0 from internal.assessed('internal.day_halves')
    union all
    select asset, channel, 0, damage from internal.assessed('internal.across_days')
    where internal.to_date(start_time) <> date
),

sums as (
    select asset, channel, sum(alone) as alone, sum(spanning) as spanning from parts group by all
)

select
    asset, channel, damage,
    if(damage is not null, spanning, null) as spanning_damage,
    if(damage is not null, alone, null) as day_by_day_damage,
    if(isfinite(damage), damage - alone, null) as missed_damage,
    missed_damage / nullif(damage, 0) as missed_share
from damage_per_channel
left join sums using (asset, channel)
order by missed_share desc nulls last, asset, channel;

-- The damage of each angle, under the name of its group.
select asset, name as channel, angle, estimated_damage, is_worst, gauges
from damage_by_direction
join (select asset, name, any_value(gauges) as gauges from internal.directions group by all) using (asset, name)
where asset in $assets
order by asset, name, angle

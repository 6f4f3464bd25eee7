-- Each day's damage of the details on a gauge, for a view of cycles.
create macro internal.detail_damage_of(pairs) as table
select asset, channel, date, detail, sum(damage) as damage
from internal.assessed_by(pairs, 'internal.detail_rules')
group by all;

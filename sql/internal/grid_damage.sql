-- One row for each default range bin that holds cycles, with their count and damage.
create view internal.grid_damage as
select asset, channel, bin, sum(count) as count, sum(damage) as damage
from (from internal.grid_ranges union all by name from internal.grid_ranges_of('internal.across_days'))
group by all;

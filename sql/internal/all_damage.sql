-- The damage roll-up, with rows for the cycles that span days and for overloads in no cycle.
create view internal.all_damage as
from internal.damage
union all by name
from internal.damage_of('internal.across_days')
union all by name
select asset, channel, date, cycles, damage, max_effective_range from internal.overloads('internal.days');

-- The damage roll-up, with rows for the cycles that span days.
create view internal.all_damage as
from internal.damage union all by name from internal.damage_of('internal.across_days');

-- The cycles, damage and largest ranges of each day, for a view of cycles.
create macro internal.damage_of(pairs) as table
select
    asset, channel, date,
    sum(count) as cycles, sum(damage) as damage,
    max(range) as max_range, max(effective_range) as max_effective_range
from internal.assessed(pairs)
group by all;

-- The cycles, damage and largest range of each ten minutes, for a view of cycles.
create macro internal.window_damage_of(pairs) as table
select
    asset, channel, date, internal.window_of(end_ns) as time,
    sum(count) as cycles, sum(damage) as damage, max(range) as max_range
from internal.assessed(pairs)
group by all;

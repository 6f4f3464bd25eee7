-- Cycles and damage in even bins of range. Here each cycle of a view is a bin without width.
create macro internal.even_ranges_of(pairs) as table
select asset, channel, date, range, 0::double as range_step, count, damage
from internal.assessed(pairs);

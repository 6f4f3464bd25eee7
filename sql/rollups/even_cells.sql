-- Cycles in even bins of range and mean. Here each cycle of a view is a bin without width.
create macro internal.even_cells_of(pairs) as table
select asset, channel, date, range, 0::double as range_step, mean, 0::double as mean_step, count
from query_table(pairs);

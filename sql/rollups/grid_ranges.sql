-- Each day's cycles and damage in the default bins of range, for a view of cycles.
create macro internal.grid_ranges_of(pairs) as table
select asset, channel, date, bin - (range < low)::smallint as bin, sum(count) as count, sum(damage) as damage
from internal.assessed(pairs)
join internal.grid_spans on span = internal.span_of(range)
group by all;

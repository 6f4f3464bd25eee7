-- Each day's cycles in the default bins of effective range, for a view of cycles.
create macro internal.grid_stresses_of(pairs) as table
select
    asset, channel, date, bin - (effective_range < low)::smallint as bin,
    sum(count) as count, min(effective_range) as effective_range, sum(count * effective_range) as range_sum
from internal.assessed(pairs)
join internal.grid_spans on span = internal.span_of(effective_range)
group by all;

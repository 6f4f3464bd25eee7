-- The cycles of each ten minutes in the default bins of effective range, for a view of cycles.
create macro internal.window_stresses_of(pairs) as table
select
    asset, channel, date, internal.window_of(end_ns) as time, bin - (effective_range < low)::smallint as bin,
    sum(count) as count
from internal.assessed(pairs)
join internal.grid_spans on span = internal.span_of(effective_range)
semi join (from internal.channels where curve is not null and len(conditions) > 0) using (asset, channel)
group by all;

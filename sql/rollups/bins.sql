-- The range-mean and from-to histograms on the default grid, for a view of cycles.
create macro internal.bins_of(pairs) as table
with points as (
    select asset, channel, from_to, if(from_to, from_value, range) as y, if(from_to, to_value, mean) as x, count
    from query_table(pairs)
    cross join (values (false), (true)) as histograms(from_to)
)

select
    asset, channel, from_to,
    down.bin - (y < down.low)::smallint as row_bin,
    across.bin - (x < across.low)::smallint as column_bin,
    sum(count) as count
from points
join internal.grid_spans as down on down.span = internal.span_of(y)
join internal.grid_spans as across on across.span = internal.span_of(x)
group by all;

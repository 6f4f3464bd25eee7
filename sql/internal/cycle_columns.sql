-- The rows of a view of stored cycles, in the columns that users see.
create macro internal.cycle_columns(pairs) as table
select
    asset, channel,
    internal.to_time(start_time) as start_time,
    internal.to_time(end_time) as end_time,
    from_value, to_value,
    abs(to_value - from_value) as range,
    (from_value + to_value) / 2 as mean,
    count, date, provisional, stitched,
    epoch_ns(start_time) as start_ns,
    epoch_ns(end_time) as end_ns
from query_table(pairs);

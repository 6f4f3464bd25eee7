-- Peaks (side 1) and mirrored troughs (side -1) in even bins of their value.
-- Here each end of a view's whole cycles is a bin without width.
create macro internal.even_turns_of(pairs) as table
select
    asset, channel, date, side,
    greatest(side * from_value, side * to_value) as value, 0::double as value_step, count,
    if(side * from_value > side * to_value, start_time, end_time) as time
from query_table(pairs)
cross join (values (1::tinyint), (-1::tinyint)) as sides(side);

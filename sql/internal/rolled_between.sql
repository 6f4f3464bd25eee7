-- The rows of a daily roll-up and of its ten-minute twin that together fill most of a time window.
create macro internal.rolled_between(days, windows, since, until) as table
from query_table(days) where internal.is_whole_day(date, since, until)
union all by name
from query_table(windows)
where internal.is_cut(date, since, until, 86400) and internal.is_whole_window(time, since, until);

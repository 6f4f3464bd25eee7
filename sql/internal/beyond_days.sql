-- The cycles of a time window that the roll-ups of its whole days do not hold.
create macro internal.beyond_days(since, until) as table
from internal.across_days where internal.in_window(end_time, date, since, until)
union all
from internal.within_days
where internal.is_cut(date, since, until, 86400) and internal.in_window(end_time, date, since, until);

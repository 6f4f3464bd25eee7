-- The cycles of a time window that the roll-ups of its whole ten minutes do not hold.
create macro internal.beyond_windows(since, until) as table
from internal.across_days where internal.in_window(end_time, date, since, until)
union all
from internal.within_days
where internal.is_cut(date, since, until, 600)
    and internal.in_window(end_time, date, since, until)
    and not internal.is_whole_window(internal.window_of(end_ns), since, until);

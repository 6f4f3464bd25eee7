-- One row for each cycle that ends at or after `since` and before `until`. NULL means no limit.
-- Example: from cycles_between('2026-01-01', '2026-02-01')
create macro cycles_between(since, until) as table
from cycles where internal.in_window(end_time, date, since, until);

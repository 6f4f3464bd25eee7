-- The rows of the even_ranges roll-up for the whole days of a time window.
-- `nests` says whether they join up to bins of this width.
create macro internal.even_ranges_between(width, since, until) as table
select asset, channel, date, range, count, damage, internal.nests(range_step, width) as nests
from internal.even_ranges
where internal.is_whole_day(date, since, until);

-- The cycles of each channel and whole day whose rows of an even roll-up do not nest.
-- Where all of them do, DuckDB skips the scan.
create macro internal.too_coarse(rolled, since, until) as table
from internal.within_days
semi join (select distinct asset, channel, date from query_table(rolled) where not nests) using (asset, channel, date)
where internal.is_whole_day(date, since, until);

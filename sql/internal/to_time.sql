-- A stored time in the microseconds that all of DuckDB's date arithmetic takes.
-- A cast would round, and could move a time into the next day.
create macro internal.to_time(t) as internal.from_ns(epoch_ns(t));

-- Whether a time, on a day, lies from `since` up to but not at `until`. NULL is no limit.
-- The test of the day is implied, but lets DuckDB skip whole files.
create macro internal.in_window(t, day, since, until) as
    internal.touches(day, since, until)
    and (since is null or t >= since::timestamptz) and (until is null or t < until::timestamptz);

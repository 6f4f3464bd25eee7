-- The seconds that two spans of time share. All ends are in nanoseconds, and NULL is no limit.
create macro internal.seconds_within(begins, ends, since, until) as
    greatest(0, least(ends, until) / 1e9 - greatest(begins, since) / 1e9);

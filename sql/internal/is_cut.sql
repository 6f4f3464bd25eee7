-- Whether a time window ends within a day, at a time that is no multiple of so many seconds.
-- Where it does not, this folds to false, and DuckDB drops the scan that it guards.
create macro internal.is_cut(day, since, until, seconds) as
    (since is not null and epoch_us(since::timestamptz) % (seconds * 1000000::bigint) <> 0
        and day = internal.to_date(since::timestamptz))
    or (until is not null and epoch_us(until::timestamptz) % (seconds * 1000000::bigint) <> 0
        and day = internal.to_date(until::timestamptz));

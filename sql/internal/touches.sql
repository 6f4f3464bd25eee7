-- Whether any moment of a day lies in a time window.
create macro internal.touches(day, since, until) as
    (since is null or day >= internal.to_date(since::timestamptz))
    and (until is null or day <= internal.to_date(make_timestamptz(epoch_us(until::timestamptz) - 1)));

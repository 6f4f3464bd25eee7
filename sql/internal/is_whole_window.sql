-- Whether all of the ten minutes from `start` on lie in a time window.
create macro internal.is_whole_window(start, since, until) as
    (since is null or epoch_ns(start) // 1000 >= epoch_us(since::timestamptz))
    and (until is null or epoch_ns(start) // 1000 + 600000000 <= epoch_us(until::timestamptz));

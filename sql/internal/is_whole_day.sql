-- Whether all of a day lies in a time window.
create macro internal.is_whole_day(day, since, until) as
    internal.touches(day, since, until) and not internal.is_cut(day, since, until, 86400);

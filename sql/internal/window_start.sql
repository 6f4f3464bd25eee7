-- The start of the window of so many minutes in which a time lies, both in nanoseconds.
create macro internal.window_start(ns, m, minutes) as
    case
        when m > 0 and minutes > 0 and minutes % 10 = 0 and 1440 % minutes = 0
            then internal.floor_div(ns, minutes::bigint * 60000000000) * minutes::bigint * 60000000000
        else error('m must be positive, and minutes a multiple of 10 that divides a day')
    end;

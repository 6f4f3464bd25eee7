-- A time from nanoseconds since 1970.
create macro internal.from_ns(ns) as make_timestamptz(internal.floor_div(ns, 1000));

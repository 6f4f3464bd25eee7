-- The start of the ten minutes in which a time in nanoseconds lies.
create macro internal.window_of(ns) as make_timestamp_ns(internal.floor_div(ns, 600000000000) * 600000000000);

-- An aggregate over a channel's days: the seconds from its first row to the end of its last.
create macro internal.own_span(firsts, lasts, steps) as
    (epoch_ns(max(lasts)) - epoch_ns(min(firsts))) / 1e9 + arg_max(steps, lasts);

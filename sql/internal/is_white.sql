-- Whether a sample says nothing about the next two, as in electrical noise.
create macro internal.is_white(m2, jumps, double_jumps) as
    coalesce(abs(jumps - 2 * m2) < 0.6 * m2, false) and coalesce(abs(double_jumps - 2 * m2) < 0.6 * m2, true);

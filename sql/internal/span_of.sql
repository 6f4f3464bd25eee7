-- A number that rises with x, in steps of about 2 % of x. No step holds two edges of the grid.
create macro internal.span_of(x) as
    sign(x) * floor(32 * log2(least(greatest(abs(x), 2e-16), 2e15)) + 1700)::integer;

-- The key of the bin of equal width that holds x, exactly as its edges say.
-- Only a value close to an edge needs that edge, which is slow to compute.
create macro internal.bin_of(x, width) as
    case
        when (width > 0 and isfinite(width::double)) is not true
            then error('A bin width must be a positive number')
        when abs(x / width - floor(x / width) - 0.5) < 0.499 then floor(x / width)::bigint
        when abs(x / width) > 1e15
            then error('The bin width ' || width || ' is too small for the value ' || x)
        else round(x / width)::bigint - (x < internal.bin_edge(round(x / width), width))::bigint
    end;

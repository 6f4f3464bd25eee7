-- The lower edge of a bin of equal width, rounded so that three times 0.1 is 0.3.
create macro internal.bin_edge(bin, width) as
    round(bin * width::double, 9 - floor(log10(width::double))::integer);

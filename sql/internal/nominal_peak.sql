-- The largest nominal stress, of either sign and times the load factor, between two signal values.
create macro internal.nominal_peak(minimum, maximum, scale, shift, load_factor) as
    load_factor * greatest(abs(scale * minimum + shift), abs(scale * maximum + shift));

-- The span of a signal, but never so small that the levels within it would be one and the same float.
create macro internal.level_span(minimum, maximum) as greatest(maximum - minimum, 1e-10 * greatest(-minimum, maximum));

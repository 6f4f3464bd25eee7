-- The correlation of samples a fixed number of steps apart, from the squares of their differences.
create macro internal.correlation(m2, squares) as 1 - squares / nullif(2 * m2, 0);

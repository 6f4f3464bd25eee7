-- The probability that a standard normal variable exceeds x, for x of 0 or more. DuckDB has no erfc.
create macro internal.normal_tail(x) as exp(internal.normal_tail_fit(3 / (3 + x)) - x * x / 2) * 3 / (3 + x);

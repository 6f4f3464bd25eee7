-- The value at a position, on the line from the whole step below it to the next.
create macro internal.between_steps(here, next, position) as here + (next - here) * (position - floor(position));

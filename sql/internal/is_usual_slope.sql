-- Whether the roll-ups hold the sum of range^m.
create macro internal.is_usual_slope(m) as coalesce(m in (3, 4, 5, 6, 8, 9, 10, 12, 14), false);

-- The local stress range that a range of the signal stands for.
create macro internal.stress_range(signal_range, scale, concentration) as
    abs(scale) * signal_range * concentration;

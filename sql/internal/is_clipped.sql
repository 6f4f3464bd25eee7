-- Whether a day's signal is held at an extreme again and again. Rounding holds it there once or twice,
-- and a sensor that rests at zero is not clipped. Each time, all samples but two count as held.
create macro internal.is_clipped(extreme, samples_there, held, samples) as
    extreme <> 0 and held >= greatest(5, samples / 20000) and samples_there - held >= 10;

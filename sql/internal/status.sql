-- What to know first about the damage of a day or a time window. A dead channel must never pass for an undamaged one.
create macro internal.status(samples, moves, curve, damage, complete, warning) as
    case
        when samples = 0 then 'no data'
        when not moves then 'flat'
        when isinf(damage) then 'static failure'
        when not complete then 'incomplete'
        when curve is null then 'no curve'
        else coalesce(warning, 'ok')
    end;

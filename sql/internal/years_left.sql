-- The years until a damage reaches the allowed one, if it goes on at a rate for each second.
create macro internal.years_left(damage, allowed, rate) as
    case
        when damage >= allowed then 0
        when rate = 0 then 'infinity'::double
        else (allowed - damage) / rate / internal.year_seconds()
    end;

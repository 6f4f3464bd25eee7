-- The sum for a usual slope, from a row of the powers or window_powers roll-up.
create macro internal.power_at(m, sums) as
    case m
        when 3 then sums.power_3 when 4 then sums.power_4 when 5 then sums.power_5
        when 6 then sums.power_6 when 8 then sums.power_8 when 9 then sums.power_9
        when 10 then sums.power_10 when 12 then sums.power_12 when 14 then sums.power_14
    end;

-- Integer division that rounds down, also before 1970.
create macro internal.floor_div(n, d) as case when n >= 0 then n // d else (n + 1) // d - 1 end;

-- The sum of range^m for the usual slopes m in each ten minutes, for a view of cycles.
create macro internal.window_powers_of(pairs) as table
select asset, channel, date, internal.window_of(end_ns) as time, sum(columns('^(power_.*)')) as "\1"
from internal.with_powers(pairs)
group by all;

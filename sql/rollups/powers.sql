-- The sum of range^m for the usual slopes m in each day, for a view of cycles.
create macro internal.powers_of(pairs) as table
select asset, channel, date, sum(columns('^(power_.*)')) as "\1"
from internal.with_powers(pairs)
group by all;

-- One row for each channel with a [channels.crack] section and each UTC day, with the crack's size at the day's end.
create view crack_growth_daily as
select asset, channel, date, figures['crack_size'] as crack_size, figures['critical_size'] as critical_size
from internal.models
where model = 'crack' and error is null
order by asset, channel, date;

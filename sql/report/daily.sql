-- The damage of each day.
select asset, channel, date, damage
from damage_daily
where asset in $assets and channel in $channels and date >= $first_day and date < $end_day
order by date

-- The damage of each asset's worst channel on each day.
select asset, date, max(damage) as damage
from damage_daily
where asset in $assets and channel in $channels and date >= $first_day and date < $end_day
group by all

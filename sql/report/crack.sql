-- The crack at the end of each day.
from crack_growth_daily
where asset in $assets and channel in $channels and date >= $first_day and date < $end_day
order by date

-- Each sign of a faulty sensor, with its days.
select asset, channel, status, count(*) as days, max(date) as latest
from channel_health
where asset in $assets and channel in $channels and date >= $first_day and date < $end_day and status <> 'ok'
group by all
order by latest desc, status

-- For a lake of format 1, which keeps no loops. The material remembers, so this starts before any period.
select value, $since is null or time >= $since as in_period
from reversals
where asset in $assets and channel in $channels and ($until is null or time < $until)
order by time_ns

-- The most damaging cycles.
from damaging_events($events, since := $since, until := $until)
where asset in $assets and channel in $channels
order by rank

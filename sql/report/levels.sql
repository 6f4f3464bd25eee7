-- The peaks and troughs beyond each level.
from level_exceedance(null, since := $since, until := $until)
where asset in $assets and channel in $channels
order by level

-- The checks of the chosen channels, and those of their assets as a whole.
from limit_checks
where asset in $assets and (channel is null or channel in $channels)

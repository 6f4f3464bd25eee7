-- What could not be counted. Such an asset may have no channels, and must still be named.
from problems
where asset in $assets

-- The rows of a view that the report takes as they are.
from $view
where asset in $assets and channel in $channels

-- The cycles by the stress range that enters the curve.
select asset, channel, min(effective_range) as effective_range, sum(count) as count
from (from internal.grid_stresses union all by name from internal.grid_stresses_of('internal.across_days'))
semi join (from internal.channels where curve is not null) using (asset, channel)
where asset in $assets and channel in $channels and date >= $first_day and date < $end_day and effective_range > 0
group by asset, channel, bin

-- One row for each channel, worst first.
select damage_per_channel.*, first_time, last_time, mean, samples
from damage_per_channel
join internal.statistics using (asset, channel)
where asset in $assets and channel in $channels
order by estimated_damage desc nulls last, asset, channel

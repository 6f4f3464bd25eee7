-- The most damaging hysteresis loops of each day.
select asset, channel, worst
from internal.models
where model = 'strain_life' and error is null and asset in $assets and channel in $channels and date >= $first_day
    and date < $end_day

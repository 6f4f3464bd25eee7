-- As summary, for a period. Total damage and remaining life stay those of the whole history.
select
    asset, channel, part.damage, part.cycles, part.max_range, part.coverage,
    if(part.status = 'ok', history.status, part.status) as status,
    part.damage / nullif(part.live_seconds, 0) * internal.year_seconds() as damage_per_year,
    total_damage, estimated_damage, estimated_remaining_years,
    concat_ws(' ', case
        when part.status in ('ok', history.status) then null
        when part.status in ('no data', 'flat') then 'There is no live signal in this period, so its damage is unknown.'
        else format('In this period its status is {}.', part.status)
    end, message) as message,
    history.unit, first_time, last_time, mean, samples, history.recorded_seconds
from damage_per_channel as history
join internal.statistics using (asset, channel)
join damage_between($since, $until) as part using (asset, channel)
where asset in $assets and channel in $channels
order by part.damage desc nulls last, asset, channel

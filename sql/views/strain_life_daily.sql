-- One row for each channel with [channels.strain_life] and each UTC day, with the local-strain
-- damage that the day added.
create view strain_life_daily as
with added as (
    select
        asset, channel, date,
        figures['damage'] as cumulative_damage,
        cumulative_damage - lag(cumulative_damage, 1, 0) over (partition by asset, channel order by date) as damage
    from internal.models
    where model = 'strain_life' and error is null
)

select
    asset, channel, date,
    if(minimum < maximum or damage <> 0, damage, null) as damage,
    cumulative_damage
from added
join internal.days using (asset, channel, date)
order by asset, channel, date;

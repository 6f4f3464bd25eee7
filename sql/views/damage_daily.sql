-- One row for each channel and UTC day, with the damage of the cycles that end on that day.
create view damage_daily as
with sums as (
    select
        asset, channel, date,
        sum(cycles) as cycles, max(max_range) as max_range, sum(damage) as damage
    from internal.all_damage
    group by all
),

daily as (
    select
        *,
        minimum < maximum or (samples = 1 and cycles is not null) as moves,
        internal.is_complete(asset) as complete
    from internal.days
    left join sums using (asset, channel, date)
    join internal.channels using (asset, channel)
)

select
    asset, channel, date,
    -- A cycle may end on a flat day, since a plateau turns at its last sample.
    if((moves or cycles is not null) and curve is not null, coalesce(damage, 0), null) as damage,
    internal.status(samples, moves, curve, damage, complete) as status,
    coalesce(cycles, 0) as cycles,
    max_range,
    recorded_seconds
from daily
order by asset, channel, date;

-- One row for each channel and UTC day, with the damage of the cycles that end on that day.
create view damage_daily as
with days as (
    select
        *,
        internal.is_complete(asset) as complete,
        internal.seconds_within(
            begins_ns, ends_ns, epoch_ns(date::timestamp), epoch_ns((date + 1)::timestamp)
        ) as expected_seconds
    from internal.day_damage
)
select
    asset, channel, date, damage,
    internal.status(
        samples, moves, curve, damage, complete,
        coalesce(
            fault,
            if(expected_seconds > 0 and internal.lacks_time(live_seconds / expected_seconds, unrecorded),
                'low coverage', null)
        )
    ) as status,
    coalesce(cycles, 0) as cycles,
    max_range, recorded_seconds, live_seconds
from days
order by asset, channel, date;

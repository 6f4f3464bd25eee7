-- One row for each check whose constants a channel has: allowable range, infinite life, static.
create view strength_checks as
with largest as (
    select asset, channel, max(max_effective_range) as largest from internal.all_damage group by all
),

extremes as (
    select asset, channel, min(minimum) as minimum, max(maximum) as maximum
    from internal.days
    group by all
),

loads as (
    select
        *,
        load_factor * greatest(abs(scale * minimum + "offset"), abs(scale * maximum + "offset")) as peak
    from internal.channels
    join extremes using (asset, channel)
    left join largest using (asset, channel)
),

checks as (
    select
        asset, channel, 'allowable range' as criterion,
        allowable_range as allowed, largest as applied, required_fatigue_safety as required
    from loads
    union all
    select asset, channel, 'infinite life', limit_range, largest, required_fatigue_safety from loads
    union all
    -- A sensor that never moved says nothing of the load.
    select asset, channel, 'static', yield_strength, if(minimum < maximum, peak, null), required_static_safety
    from loads
)

select
    *,
    allowed / applied as safety_factor,
    safety_factor >= required as passes,
    internal.is_complete(asset) as complete
from checks
where allowed is not null
order by asset, channel, criterion;

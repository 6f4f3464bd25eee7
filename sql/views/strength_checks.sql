-- One row for each strength check that is configured for a channel: allowable range, infinite life, static.
-- The checks use the signal's extremes, whatever the residue treatment or gate.
create view strength_checks as
with extremes as (
    select asset, channel, minimum, maximum, complete, status as load_status from internal.load_status
),

-- These are stored under every treatment. They join the extremes of each stretch between splits.
halves as (
    select asset, channel, from_value, to_value from internal.stitched where treatment = 'half'
),

-- A gate above the largest range leaves none of them.
gated as (
    select asset, channel, minimum, maximum
    from extremes
    join internal.channels using (asset, channel)
    anti join halves using (asset, channel)
    where gate > 0 and minimum < maximum
),

swings as (
    select
        asset, channel,
        abs(to_value - from_value) as range, (from_value + to_value) / 2 as mean, 0.5 as count
    from (from halves union all from gated)
),

largest as (
    select asset, channel, max(max_effective_range) as largest
    from (
        select asset, channel, max_effective_range from internal.all_damage
        union all
        select asset, channel, effective_range from internal.assessed('swings')
    )
    group by all
),

checks as (
    select
        asset, channel, curve, minimum, maximum, complete, load_status,
        unnest(['allowable range', 'infinite life', 'static']) as criterion,
        unnest([allowable_range, limit_range, yield_strength]) as allowed,
        unnest([largest, largest, internal.nominal_peak(minimum, maximum, scale, "offset", load_factor)]) as load,
        unnest([required_fatigue_safety, required_fatigue_safety, required_static_safety]) as required
    from internal.channels
    join extremes using (asset, channel)
    left join largest using (asset, channel)
)

select
    asset, channel, criterion, allowed,
    -- A sensor that never moved says nothing of the load.
    if(minimum < maximum, load, null) as applied,
    required,
    allowed / applied as safety_factor,
    safety_factor >= required as passes,
    complete,
    case
        when minimum is null then 'no data'
        when applied is null then 'flat'
        when allowed is null then 'no fatigue limit'
        else load_status
    end as status
from checks
where allowed is not null or (criterion = 'infinite life' and curve is not null)
order by asset, channel, criterion;

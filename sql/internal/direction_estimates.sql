-- One row for each direction and tilt, with its settings and its estimates. The worst has the rank 1.
create view internal.direction_estimates as
with parts as (
    select asset, channel, damage, max_range, minimum, maximum from internal.direction_days
    union all
    select asset, channel, damage, range, null, null
    from internal.assessed_by('internal.direction_cycles', 'internal.direction_rules')
),
sums as (
    select
        asset, channel, sum(damage) as summed_damage, max(max_range) as max_range,
        min(minimum) as minimum, max(maximum) as maximum
    from parts
    group by all
),
planes as (
    from internal.directions
    left join sums using (asset, channel)
    join internal.direction_gauges using (asset, name)
)
select
    *,
    -- Opposite directions may be equal but for rounding, which must not choose between them.
    row_number() over (
        partition by asset, name
        order by round(ln(damage + 1e-300), 7) desc, round(ln(max_range + 1e-300), 7) desc, angle, tilt
    ) as rank
from internal.with_estimates('planes');

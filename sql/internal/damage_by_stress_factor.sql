-- One row for each place and each value of the uncertain stress factor B, with its weight and the damage under it.
-- The ranges are scaled and put on the curve again, so a knee and a cut-off are integrated.
create view internal.damage_by_stress_factor as
with places as (
    select
        *,
        sqrt(ln(1 + reliability.stress_cov ** 2)) as deviation,
        list_min([each.m for each in segments]) as least_slope,
        list_max([each.m for each in segments]) as greatest_slope
    from internal.places
    where reliability is not null and damage_per_year is not null
),
-- The row without a weight is B = 1. The others reach far up, since a small damage fails only there.
factors as materialized (
    select place, 0 as node, 1::double as stress_factor, 0::double as weight from places
    union all
    select
        place, node,
        exp(deviation * z - if(reliability.medians, 0, deviation ** 2 / 2)),
        if(deviation > 0, exp(-z * z / 2) / sqrt(2 * pi()) / 10, 1)
    from places, (select node, (node - 60)::double / 10 as z from range(1, 301) as nodes(node))
    where deviation > 0 or node = 1
),
lines as (
    select place, stress_range, cycles, segments[-1].upper as failure_range, unnest(segments, recursive := true)
    from internal.place_spectra
    join places using (place)
),
sums as (
    select
        place, node,
        sum(case
            when stress_factor * stress_range >= failure_range then 1e100
            when stress_factor * stress_range < lower or stress_factor * stress_range >= upper or stress_range = 0
                then 0
            when k > 0 then cycles * pow(10, least(100, k * stress_factor * stress_range - log_c))
            else cycles * pow(stress_factor * stress_range, m) * pow(10, -log_c)
        end) as binned
    from factors
    join lines using (place)
    group by all
),
-- The bins only say how the damage changes with B. At a cut-off, a bin may be wholly in or out.
scaled as (
    select
        *,
        max(binned) filter (node = 0) over (partition by place) as nominal,
        least(1e100, damage_per_year) as exact,
        if(nominal > 0, greatest(exact / nominal, if(segments[1].lower > 0, 0.95, 0)), 1) as correction
    from factors
    join places using (place)
    left join sums using (place, node)
),
rates as (
    select
        *,
        greatest(correction * binned, if(stress_factor >= 1, exact * stress_factor ** least_slope, 0)) as rate,
        [stress_factor ** least_slope, stress_factor ** greatest_slope] as powers
    from scaled
    where node > 0
)
select
    place, weight, rate,
    -- A prior damage grows with B as the counted one does, within the slopes of the curve.
    rate * age_years + prior_damage * greatest(
        list_min(powers), least(list_max(powers), rate / nullif(exact, 0))
    ) as damage
from rates;

-- The rows of a view of details or directions, with the estimates that follow from their sums.
create macro internal.with_estimates(given) as table
with counted as (
    select
        *,
        case
            when not moves then null
            -- A gate or a discarded residue may leave the peak in no cycle.
            when internal.nominal_peak(minimum, maximum, scale, "offset", load_factor) >= ultimate_strength
                then 'infinity'::double
            else summed_damage
        end as damage
    from query_table(given)
),
rated as (
    select
        *,
        -- Without a prior damage of its own, it has its gauge's in the ratio of their damage.
        if(has_prior_damage or not gauge.has_prior_damage, prior_damage,
            gauge.prior_damage * if(
                gauge.damage > 0 and isfinite(damage + gauge.damage), damage / gauge.damage, 1
            )) as prior,
        damage / nullif(live_seconds, 0) as rate,
        damage + if(filled_seconds > 0 and live_seconds > 0, rate * filled_seconds, 0) as within_span,
        within_span / nullif(live_seconds + unrecorded_seconds, 0) as calendar_rate,
        after_seconds + if(has_prior_damage or gauge.has_prior_damage, 0, before_seconds) as beyond_seconds
    from counted
)
select
    * replace (prior as prior_damage),
    if(isinf(damage), 'static failure', coalesce(load_warnings[1].status, 'ok')) as status,
    coalesce(
        internal.message_of(load_warnings),
        if(isinf(damage), 'A cycle reaches the static strength. Check the part and the sensor.', null)
    ) as message,
    rate * internal.year_seconds() as damage_per_year,
    prior + within_span + if(beyond_seconds > 0, coalesce(calendar_rate * beyond_seconds, 0), 0) as estimated_damage,
    internal.years_left(estimated_damage, limits.max_damage, calendar_rate) as estimated_remaining_years
from rated;

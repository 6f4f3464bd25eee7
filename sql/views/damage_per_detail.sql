-- One row for each detail, with its Miner sum and the life that follows from it, worst first.
create view damage_per_detail as
with sums as (
    select asset, channel, detail, sum(damage) as damage
    from (from internal.detail_damage union all by name from internal.detail_damage_of('internal.across_days'))
    group by all
),

details as (
    select
        asset, channel, details.name, details.curve, details.design_life_years, details.limits.max_damage as allowed,
        gauge.load_warnings, gauge.status,
        case
            when not gauge.moves then null
            -- A gate or a discarded residue may leave the peak in no cycle.
            when internal.nominal_peak(minimum, maximum, details.scale, details."offset", details.load_factor) >= details.ultimate_strength
                then 'infinity'::double
            else coalesce(sums.damage, 0)
        end as counted,
        -- Without a prior damage of its own, a detail has its gauge's in the ratio of their damage.
        if(details.has_prior_damage or not gauge.has_prior_damage, details.prior_damage,
            gauge.prior_damage * if(gauge.damage > 0 and isfinite(counted + gauge.damage), counted / gauge.damage, 1)) as prior,
        counted / nullif(live_seconds, 0) as rate,
        counted + if(filled_seconds > 0 and live_seconds > 0, rate * filled_seconds, 0) as within_span,
        within_span / nullif(live_seconds + unrecorded_seconds, 0) as calendar_rate,
        after_seconds + if(details.has_prior_damage or gauge.has_prior_damage, 0, before_seconds) as beyond_seconds
    from internal.details as details
    join internal.load_status as gauge using (asset, channel)
    left join sums using (asset, channel, detail)
)

select
    asset, channel, name as detail, counted as damage,
    if(isinf(counted), 'static failure', status) as status,
    rate * (365.25 * 86400) as damage_per_year,
    prior as prior_damage,
    prior + within_span + if(beyond_seconds > 0, coalesce(calendar_rate * beyond_seconds, 0), 0) as estimated_damage,
    internal.years_left(estimated_damage, allowed, calendar_rate) as estimated_remaining_years,
    damage_per_year * design_life_years as design_life_damage,
    curve,
    internal.message_of(load_warnings) as message
from details
order by estimated_damage desc nulls last, asset, channel, detail;

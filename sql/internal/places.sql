-- One row for each place that a decision rests on, with the best estimate of its damage.
-- An asset without a gauge has the places of the asset with the longest record, at its own rate.
create view internal.places as
with measured as materialized (
    from internal.measured_places
),
assets as (
    select
        asset, any_value(in_service_ns) as in_service_ns, any_value(retired_ns) as retired_ns,
        arg_min(reliability, channel) as own_reliability
    from internal.channels
    group by asset
),
-- How much faster the damage grows over all known conditions than while the gauge was live.
ratios as materialized (
    select
        own.asset, own.channel as gauge, own.is_own, own.sources[1] as source, own.status, own.message, own.begins_ns,
        own.ends_ns,
        if(
            seen.damage_per_year > 0 and isfinite(seen.damage_per_year), own.damage_per_year / seen.damage_per_year, 1
        ) as ratio
    from internal.lifetimes('largest') as own
    join measured as seen on seen.asset = own.sources[1] and seen.channel = own.channel and seen.detail is null
    where own.estimated_damage is not null and (not own.is_own or own.live_seconds >= 0.9 * seen.live_seconds)
),
with_ratios as (
    select
        ratios.asset as target, source as asset, channel, detail, bool_and(is_own) as is_own,
        max(ratio) as ratio, min(begins_ns) as first_ns, max(ratios.ends_ns) as last_ns,
        arg_min({'status': ratios.status, 'message': ratios.message}, (ratios.status = 'ok', gauge)) as verdict
    from ratios
    join measured on measured.asset = source and gauge in gauges
    group by all
),
own_places as (
    select
        measured.asset, measured.asset as source, measured.channel, measured.detail, true as is_own,
        spectrum, factor, repeats, segments, limits, reliability, prior_damage, ends_ns,
        if(ratio > 1.01 and status = 'ok', verdict.status, status) as status,
        if(ratio > 1.01, nullif(concat_ws(' ', message, verdict.message), ''), message) as message,
        damage_per_year * if(ratio > 1.01, ratio, 1) as yearly,
        if(
            prior_damage > 0, age_years,
            greatest(age_years, (ends_ns - first_ns - 600e9) / 1e9 / internal.year_seconds())
        ) as age,
        coalesce(ratio > 1.01 or age > 1.01 * age_years, false) as is_raised,
        if(is_raised, prior_damage + yearly * age, estimated_damage) as estimate,
        live_seconds
    from measured
    left join with_ratios
        on is_own and target = measured.asset and with_ratios.channel = measured.channel
            and with_ratios.detail is not distinct from measured.detail
),
other_places as (
    select
        target as asset, measured.asset as source, measured.channel, measured.detail, false as is_own,
        spectrum, factor, repeats, segments, limits,
        coalesce(
            own_reliability, if(reliability is null, null, struct_update(reliability, clean_inspections := []::date[]))
        ) as reliability,
        0::double as prior_damage, last_ns as ends_ns,
        if(
            verdict.status = 'ok' and measured.status not in ('low coverage', 'no signal'), measured.status,
            verdict.status
        ) as status,
        verdict.message as message,
        damage_per_year * ratio as yearly,
        (
            greatest(last_ns, if(retired_ns <= epoch_ns(now()), retired_ns, null)) / 1e9
            - least(first_ns, in_service_ns) / 1e9
        ) / internal.year_seconds() as age,
        false as is_raised,
        yearly * age as estimate,
        0::double as live_seconds
    from with_ratios
    join measured
        on measured.asset = with_ratios.asset and with_ratios.channel = measured.channel
            and with_ratios.detail is not distinct from measured.detail
    join assets on assets.asset = target
    where not is_own
    qualify 1 = row_number() over (
        partition by target, measured.channel, if(measured.channel = spectrum, measured.detail, null)
        order by estimate desc, source
    )
),
-- A gauge that has never been live gives way to the estimate from other assets, but keeps its prior damage.
chosen as (
    select
        *,
        max(prior_damage) over same as prior,
        row_number() over (same order by live_seconds > 0 desc, is_own) as choice
    from (from own_places union all by name from other_places)
    window same as (partition by asset, channel, if(channel = spectrum, detail, null))
)
select
    row_number() over (order by asset, channel, detail nulls first) as place,
    asset, channel, detail, internal.basis_of(is_own) as basis, status, message, is_raised,
    source, spectrum, factor, repeats, segments, limits, reliability, ends_ns, in_service_ns,
    coalesce(retired_ns <= epoch_ns(now()), false) as is_retired,
    prior as prior_damage,
    estimate + prior - chosen.prior_damage as estimated_damage,
    yearly as damage_per_year,
    age as age_years
from chosen
join assets using (asset)
where choice = 1;

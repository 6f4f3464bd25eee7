-- The checks of directions, of assets without a gauge, and of reliability. They have the columns of limit_checks.
create view internal.further_checks as
with places as (
    select
        *,
        internal.years_left(
            estimated_damage, limits.max_damage, damage_per_year / internal.year_seconds()
        ) as years_left
    from internal.places as own
    -- The others have their checks already, unless the conditions have raised their estimate.
    where basis <> 'own gauge' or channel <> spectrum or is_raised
),
checks as (
    select
        asset, channel,
        unnest([
            {'criterion': if(is_raised, 'lifetime damage', 'damage'), 'value': estimated_damage,
                'bound': limits.max_damage,
             'breached': coalesce(estimated_damage >= limits.max_damage, true)},
            {'criterion': if(is_raised, 'lifetime remaining years', 'remaining years'), 'value': years_left,
                'bound': limits.min_remaining_years,
             'breached': coalesce(years_left < limits.min_remaining_years, true)},
            {'criterion': 'warnings', 'value': (status <> 'ok')::integer,
                'bound': if(basis = 'own gauge' and channel <> spectrum, 0, null),
             'breached': status <> 'ok'}
        ], recursive := true),
        message, detail
    from places
    union all
    select
        asset, channel, 'years to target reliability',
        if(beta is null, null, coalesce((target_date - internal.to_date(now())) / 365.25, 'infinity'::double)) as years,
        limits.min_years_to_target,
        coalesce(years <= limits.min_years_to_target, true),
        concat_ws(
            ' ', format('The annual reliability index reaches {} on {}.', target_annual_beta, target_date), message
        ), detail
    from internal.reliabilities
    where target_annual_beta is not null and not is_retired
)
select asset, channel, criterion, value, bound, breached, if(breached, message, null) as message, detail
from checks
where bound is not null;

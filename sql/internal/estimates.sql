-- One row for each channel, with its verdict and the figures of damage_per_channel.
create view internal.estimates as
select
    *,
    coalesce(warnings[1].status, 'ok') as status,
    damage_rate * internal.year_seconds() as damage_per_year,
    if(damage_per_year = 0, 'infinity'::double, 1 / damage_per_year) as life_years,
    prior_damage + damage as total_damage,
    if(total_damage >= 1, 0, (1 - total_damage) * life_years) as remaining_years,
    -- Time with too slow a rate has some damage of its own already.
    if(
        filled_seconds > 0 and isfinite(damage), greatest(0, damage_rate * filled_seconds - slow_damage), 0
    ) as filled_damage,
    (damage + filled_damage) / nullif(live_seconds + unrecorded_seconds, 0) as calendar_rate,
    after_seconds + if(has_prior_damage, 0, before_seconds) as beyond_seconds,
    total_damage + filled_damage
        + if(beyond_seconds > 0, coalesce(calendar_rate * beyond_seconds, 0), 0) as estimated_damage,
    internal.years_left(
        estimated_damage, limits.max_damage, if(live_seconds > 0, calendar_rate, null)
    ) as estimated_remaining_years
from internal.verdicts;

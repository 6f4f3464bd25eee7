-- The places whose estimate is not that of damage_per_channel or damage_per_detail: the worst angles,
-- the places without a gauge, and those that the conditions have raised.
select
    asset, channel, detail, basis, source, is_raised, channel <> spectrum as is_direction,
    status, message, estimated_damage, damage_per_year,
    internal.years_left(
        estimated_damage, limits.max_damage, damage_per_year / internal.year_seconds()
    ) as estimated_remaining_years
from internal.places
where asset <> source or is_direction or is_raised
order by estimated_damage desc nulls last, asset, channel, detail nulls first

-- One row for each angle of each [[directions]] entry, with its Miner sum over the whole history.
create view damage_by_direction as
select
    asset, name, angle, damage, rank = 1 as is_worst, status,
    damage_per_year, estimated_damage, estimated_remaining_years,
    max_range, criterion, tilt, curve, message
from internal.direction_estimates
qualify rank = min(rank) over (partition by asset, name, angle)
order by asset, name, angle;

-- One row for each detail, with its Miner sum and the life that follows from it, worst first.
create view damage_per_detail as
select
    asset, channel, name as detail, damage, status, damage_per_year, prior_damage,
    estimated_damage, estimated_remaining_years,
    damage_per_year * design_life_years as design_life_damage,
    curve, message
from internal.detail_estimates
order by estimated_damage desc nulls last, asset, channel, detail;

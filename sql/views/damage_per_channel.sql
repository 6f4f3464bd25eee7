-- One row for each channel, with its Miner sum and the life that follows from it, worst first.
create view damage_per_channel as
select
    asset, channel, damage, status,
    damage_per_year, life_years, prior_damage, total_damage, remaining_years,
    damage_per_year * design_life_years as design_life_damage,
    cycles, max_range, unit, curve, recorded_seconds, coverage, complete,
    estimated_damage, estimated_remaining_years, live_seconds,
    internal.message_of(warnings) as message
from internal.estimates
order by damage desc nulls last, asset, channel;

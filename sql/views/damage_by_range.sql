-- One row for each default range bin that holds cycles, with their damage.
create view damage_by_range as
select
    asset, channel, bin as range_bin, low as range_low, high as range_high,
    count, damage,
    damage / nullif(sum(damage) over (partition by asset, channel), 0) as damage_share
from internal.grid_damage
join internal.grid using (bin)
order by asset, channel, range_bin;

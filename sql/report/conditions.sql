-- The damage by the first numeric condition, and by the states. Each sum is over the other conditions.
with cells as (
    select
        asset, channel, measured_damage, estimated_damage - measured_damage as added_damage, is_filled,
        map_keys(low)[1] as condition, map_values(low)[1] as low, map_values(high)[1] as high,
        array_to_string(map_keys(state), ', ') as state_channels, array_to_string(map_values(state), ', ') as state
    from damage_by_condition
    where asset in $assets and channel in $channels
)
select
    asset, channel, condition, low, high, state_channels, state,
    sum(measured_damage) as measured,
    coalesce(sum(added_damage) filter (not is_filled), 0) as from_bin,
    coalesce(sum(added_damage) filter (is_filled), 0) as from_neighbour
from cells
group by grouping sets ((asset, channel, condition, low, high), (asset, channel, state_channels, state))
order by low, state

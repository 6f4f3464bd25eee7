-- One row for each asset, channel and bin of the [[conditions]], with its time and its damage.
create view damage_by_condition as
with cells as (
    select
        *,
        [each for each in conditions if each.width is not null] as binned,
        [each.channel for each in conditions if each.width is null] as state_channels,
        [if(each.statistic = 'mean', each.channel, each.channel || ' ' || each.statistic) for each in binned] as names,
        [internal.bin_edge(numbers[n], binned[n].width) for n in range(1, len(binned) + 1)] as lows,
        [internal.bin_edge(numbers[n] + 1, binned[n].width) for n in range(1, len(binned) + 1)] as highs
    from internal.lifetime_cells('largest')
    join internal.condition_targets using (asset, channel, is_own)
)
select
    asset, channel,
    map(names, lows) as low, map(names, highs) as high, map(state_channels, labels) as state,
    total_seconds as seconds, live_seconds, measured_damage, estimated_damage,
    rate * internal.year_seconds() as damage_per_year, is_filled
from cells
order by asset, channel, labels, numbers;

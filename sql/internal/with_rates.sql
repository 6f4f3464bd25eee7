-- The rows of a view of bins, each with its rate of damage. An empty bin gets one by the rule `filling`,
-- and its `source` is the measured bin with the largest rate nearby. life/lifetime/ holds its twin.
create macro internal.with_rates(wanted, filling) as table
with pools as materialized (
    from internal.condition_pools
),
given as materialized (
    select own.*, pools.rate from query_table(wanted) as own left join pools using (asset, channel, is_own, cell)
),
pairs as (
    select
        asset, channel, is_own, given.cell, pools.cell as source, pools.rate, pool_seconds, pool_damage,
        pools.labels = given.labels as is_alike,
        [pools.numbers[n] - given.numbers[n] for n in range(1, len(given.numbers) + 1)] as offsets,
        list_max([xor(pools.numbers[n], given.numbers[n]) for n in range(1, len(given.numbers) + 1)]) as differing_bits,
        list_min([xor(pools.numbers[n], given.numbers[n]) for n in range(1, len(given.numbers) + 1)]) >= 0 as can_merge
    from given
    join pools using (asset, channel, is_own)
    where given.rate is null
),
distances as (
    select
        *,
        if(is_alike, list_sum([abs(each) for each in offsets]), null) as distance,
        if(list_min(offsets) >= 0, distance, null) as above,
        if(list_max(offsets) <= 0, distance, null) as below,
        if(is_alike and can_merge, floor(log2(greatest(1, differing_bits))), null) as doublings
    from pairs
),
chosen as (
    select
        *,
        above = min(above) over bin as is_next_above,
        below = min(below) over bin as is_next_below,
        doublings = min(doublings) over bin as is_merged,
        case
            when not bool_or(is_alike) over bin then true
            when min(above) over bin is null then is_alike
            else distance = min(distance) over bin or above = min(above) over bin
        end as is_candidate
    from distances
    window bin as (partition by asset, channel, is_own, cell)
),
filled as (
    select
        asset, channel, is_own, cell,
        arg_max(source, (rate, source)) filter (is_candidate) as source,
        max(rate) filter (is_candidate) as largest,
        (max(rate) filter (is_next_above) * min(below) + max(rate) filter (is_next_below) * min(above))
            / (min(above) + min(below)) as interpolated,
        sum(pool_damage) filter (is_merged) / sum(pool_seconds) filter (is_merged) as merged
    from chosen
    group by asset, channel, is_own, cell
)
select
    given.* replace (
        coalesce(
            given.rate, case filling when 'interpolate' then interpolated when 'coarser' then merged end, largest
        ) as rate
    ),
    given.rate is null as is_filled,
    coalesce(filled.source, given.cell) as source
from given
left join filled using (asset, channel, is_own, cell)
where if(
    filling in ('largest', 'interpolate', 'coarser'), true,
    error('fill must be ''largest'', ''interpolate'' or ''coarser''')
);

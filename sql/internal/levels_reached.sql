-- One row for each level that some rises reach: upwards from the reference, and mirrored below it.
-- `spans` has each channel's step and centre, and the count of rises from one bin to another.
create macro internal.levels_reached(spans) as table
with changes as (
    select
        asset, channel, step, centre, side,
        unnest([from_bin, to_bin]) + 1 as bin, unnest([count, -count]) as change
    from query_table(spans)
),

runs as (
    select
        asset, channel, step, centre, side, bin,
        lead(bin) over outwards as next_bin,
        sum(sum(change)) over outwards as count
    from changes
    group by asset, channel, step, centre, side, bin
    window outwards as (partition by asset, channel, side order by bin)
),

each_level as (
    select
        asset, channel, centre, side, count,
        internal.bin_edge(side * bin, step) as level
    from (select * replace (unnest(range(bin, next_bin)) as bin) from runs where count > 0)
)

select asset, channel, level, count::bigint as count
from each_level
where (level >= centre) = (side = 1)
order by asset, channel, level;

-- One row for each range bin of equal width, with the damage of its cycles in a time window.
-- Example: from damage_by_range(10, since := '2026-01-01')
create macro damage_by_range(width, since := null, until := null) as table
with rolled as not materialized (
    from internal.even_ranges_between(width, since, until)
),

rest as (
    from internal.even_rest('rolled', since, until)
),

binned as (
    select asset, channel, internal.bin_of(range, width) as range_bin, sum(count) as count, sum(damage) as damage
    from (from rolled where nests union all by name from internal.even_ranges_of('rest'))
    group by all
)

select
    asset, channel, range_bin,
    internal.bin_edge(range_bin, width) as range_low,
    internal.bin_edge(range_bin + 1, width) as range_high,
    count, damage,
    damage / nullif(sum(damage) over (partition by asset, channel), 0) as damage_share
from binned
order by asset, channel, range_bin;

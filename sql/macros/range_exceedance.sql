-- One row for each range bin of equal width, with the cycles of at least that range in a window.
-- Example: from range_exceedance(5, until := '2026-02-01')
create macro range_exceedance(width, since := null, until := null) as table
with rolled as not materialized (
    from internal.even_ranges_between(width, since, until)
),

binned as (
    select asset, channel, internal.bin_of(range, width) as range_bin, sum(count) as count
    from (from rolled where nests union all by name from internal.even_rest('rolled', since, until))
    group by all
)

select
    asset, channel, range_bin, internal.bin_edge(range_bin, width) as range,
    sum(count) over (partition by asset, channel order by range_bin desc) as count
from binned
order by asset, channel, range_bin;

-- One row for each bin of range and mean that holds cycles, for given bin widths and a time window.
-- Example: from range_mean_histogram(5, 10, since := '2026-01-01', until := '2026-02-01')
create macro range_mean_histogram(range_width, mean_width, since := null, until := null) as table
with rolled as not materialized (
    select
        asset, channel, date, range, mean, count,
        internal.nests(range_step, range_width) and internal.nests(mean_step, mean_width) as nests
    from internal.even_cells
    where internal.is_whole_day(date, since, until)
),

binned as (
    select
        asset, channel,
        internal.bin_of(range, range_width) as range_bin,
        internal.bin_of(mean, mean_width) as mean_bin,
        sum(count) as count
    from (from rolled where nests union all by name from internal.even_rest('rolled', since, until))
    group by all
)

select
    asset, channel,
    range_bin,
    internal.bin_edge(range_bin, range_width) as range_low,
    internal.bin_edge(range_bin + 1, range_width) as range_high,
    mean_bin,
    internal.bin_edge(mean_bin, mean_width) as mean_low,
    internal.bin_edge(mean_bin + 1, mean_width) as mean_high,
    count
from binned
order by asset, channel, range_bin, mean_bin;

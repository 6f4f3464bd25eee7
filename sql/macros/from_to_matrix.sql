-- One row for each bin of from-value and to-value, for a bin width and a time window.
-- Example: from from_to_matrix(10, since := '2026-01-01')
create macro from_to_matrix(width, since := null, until := null) as table
with binned as (
    select
        asset, channel,
        internal.bin_of(from_value, width) as from_bin,
        internal.bin_of(to_value, width) as to_bin,
        sum(count) as count
    from cycles_between(since, until)
    group by all
)

select
    asset, channel,
    from_bin,
    internal.bin_edge(from_bin, width) as from_low,
    internal.bin_edge(from_bin + 1, width) as from_high,
    to_bin,
    internal.bin_edge(to_bin, width) as to_low,
    internal.bin_edge(to_bin + 1, width) as to_high,
    count
from binned
order by asset, channel, from_bin, to_bin;

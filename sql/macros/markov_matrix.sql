-- One row for each pair of bins, with the transitions from one reversal to the next, for a bin width and a time window.
-- Example: from markov_matrix(10, since := '2026-01-01')
create macro markov_matrix(width, since := null, until := null) as table
with binned as (
    select
        asset, channel, step,
        internal.bin_of(from_value, step) as from_bin,
        internal.bin_of(to_value, step) as to_bin,
        count(*) as count
    from simple_ranges
    join internal.levels(width, null) using (asset, channel)
    where internal.in_window(end_time, internal.to_date(end_time), since, until)
    group by all
)

select
    asset, channel,
    from_bin,
    internal.bin_edge(from_bin, step) as from_low,
    internal.bin_edge(from_bin + 1, step) as from_high,
    to_bin,
    internal.bin_edge(to_bin, step) as to_low,
    internal.bin_edge(to_bin + 1, step) as to_high,
    count
from binned
order by asset, channel, from_bin, to_bin;

-- One row for each cell of a channel's two default histograms, with its edges.
create view internal.cells as
select
    asset, channel, from_to,
    down.bin as row_bin, down.low as row_low, down.high as row_high,
    across.bin as column_bin, across.low as column_low, across.high as column_high,
    count
from (
    select asset, channel, from_to, row_bin, column_bin, sum(count) as count
    from internal.all_bins
    group by all
)
join internal.grid as down on down.bin = row_bin
join internal.grid as across on across.bin = column_bin;

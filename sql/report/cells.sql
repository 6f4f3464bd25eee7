-- The cycles by range and mean.
select
    asset, channel, range_width, mean_width,
    internal.bin_of(range, range_width) as range_bin,
    internal.bin_of(mean, mean_width) as mean_bin,
    sum(count) as count
from (from internal.even_cells union all by name from internal.even_cells_of('internal.across_days'))
join chart_widths using (asset, channel)
where asset in $assets and channel in $channels and date >= $first_day and date < $end_day
group by all

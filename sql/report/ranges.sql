-- The cycles and their damage by range.
select
    asset, channel, range_width, internal.bin_of(range, range_width) as range_bin,
    sum(count) as count, sum(damage) as damage
from (from internal.even_ranges union all by name from internal.even_ranges_of('internal.across_days'))
join chart_widths using (asset, channel)
where asset in $assets and channel in $channels and date >= $first_day and date < $end_day
group by all

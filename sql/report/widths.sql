-- The bins of each channel's charts. They are no finer than any day's, so the roll-ups' bins join up to them.
create temp table chart_widths as
select
    asset, channel,
    internal.round_width(max(max_range) / $range_bins) as range_width,
    internal.round_width(
        greatest(max(max_range), internal.level_span(min(minimum), max(maximum))) / $mean_bins
    ) as mean_width
from internal.all_damage
join internal.days using (asset, channel, date)
where asset in $assets and channel in $channels and date >= $first_day and date < $end_day
group by all
having max(max_range) > 0

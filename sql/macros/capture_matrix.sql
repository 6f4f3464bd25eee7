-- One row for each channel with a curve and each bin of a condition's mean and turbulence
-- intensity, with the number of recorded windows.
-- Example: from capture_matrix('wind', width := 1.0, turbulence_width := 0.02, min_windows := 3)
create macro capture_matrix(condition, width := 1.0, turbulence_width := 0.02, min_windows := 3) as table
with seen as (
    select
        asset, time,
        internal.bin_of(mean, width) as mean_bin,
        if(
            mean > 0 and samples > 1, internal.bin_of(sqrt(m2 / samples) / mean, turbulence_width), null
        ) as turbulence_bin
    from internal.windows
    where channel = condition
),
gauges as (
    select asset, channel from internal.channels
    where curve is not null and channel <> condition and if(
        condition in (select channel from internal.channels), true,
        error('There is no channel ''' || condition || ''' to take the condition from')
    )
),
counts as (
    select
        asset, channel, mean_bin, turbulence_bin, count(*) as seen_windows,
        count(if(live_seconds >= 540, 1, null)) as windows
    from seen
    join gauges using (asset)
    left join internal.live_windows using (asset, channel, time)
    group by all
)
select
    asset, channel,
    internal.bin_edge(mean_bin, width) as low, internal.bin_edge(mean_bin + 1, width) as high,
    internal.bin_edge(turbulence_bin, turbulence_width) as turbulence_low,
    internal.bin_edge(turbulence_bin + 1, turbulence_width) as turbulence_high,
    windows, seen_windows, windows >= min_windows as is_enough
from counts
order by asset, channel, low, turbulence_low;

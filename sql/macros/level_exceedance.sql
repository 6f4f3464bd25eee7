-- One row for each level (a multiple of `width`), with the peaks at or above it if it is at least the
-- reference (by default the channel's mean), and otherwise the troughs at or below it.
-- Example: from level_exceedance(10, reference := 0, since := '2026-01-01')
create macro level_exceedance(width, reference := null, since := null, until := null) as table
with steps as not materialized (
    from internal.levels(width, reference)
),

rolled as not materialized (
    select asset, channel, date, side, value, count, width is null or internal.nests(value_step, width) as nests
    from internal.even_turns
    where internal.is_whole_day(date, since, until)
),

rest as not materialized (
    from internal.within_days where internal.is_cut(date, since, until, 86400)
    union all
    from internal.too_coarse('rolled', since, until)
),

turns as not materialized (
    select asset, channel, side, value, count from rolled where nests
    union all
    select asset, channel, side, value, count
    from internal.even_turns_of('rest')
    where internal.in_window(time, date, since, until)
    union all
    select asset, channel, if(is_peak, 1, -1), if(is_peak, value, -value), 1
    from internal.stitched_turns
    where not (opens or closes) and internal.in_window(internal.to_time(time), internal.to_date(time), since, until)
),

binned as (
    select asset, channel, side, internal.bin_of(value, step) as to_bin, sum(count) as count
    from turns
    join steps using (asset, channel)
    where width is null
    group by all
    union all
    -- A given width spares a scan the join.
    select asset, channel, side, internal.bin_of(value, width), sum(count)
    from turns
    where width is not null
    group by all
),

-- A swing from the channel's opposite extreme reaches just the levels that a turn exceeds.
swings as (
    select *, internal.bin_of(if(side = 1, minimum, -maximum), step) as from_bin
    from binned
    join steps using (asset, channel)
)

from internal.levels_reached('swings');

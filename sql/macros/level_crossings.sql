-- One row for each level (a multiple of `width`), with its upward crossings if it is at least the reference
-- (by default the channel's mean), and otherwise its downward ones.
-- Example: from level_crossings(10, reference := 0, since := '2026-01-01')
create macro level_crossings(width, reference := null, since := null, until := null) as table
with moves as (
    -- Over the whole history, a closed cycle is one rise and one fall, so nothing needs sorting.
    select asset, channel, from_value, to_value, true as both_ways
    from internal.closed_cycles
    where since is null and until is null
    union all
    select asset, channel, from_value, to_value, false
    from internal.residue_steps
    where since is null and until is null
    union all
    select asset, channel, from_value, to_value, false
    from simple_ranges
    where (since is not null or until is not null)
        and internal.in_window(end_time, internal.to_date(end_time), since, until)
),

steps as not materialized (
    from internal.levels(width, reference)
),

binned as (
    select
        asset, channel,
        internal.bin_of(least(from_value, to_value), step) as low_bin,
        internal.bin_of(greatest(from_value, to_value), step) as high_bin,
        internal.bin_of(-greatest(from_value, to_value), step) as mirrored_high_bin,
        internal.bin_of(-least(from_value, to_value), step) as mirrored_low_bin,
        count(*) filter (both_ways or to_value > from_value) as rises,
        count(*) filter (both_ways or to_value < from_value) as falls
    from moves
    join steps using (asset, channel)
    group by all
),

-- A fall is counted as the rise that mirrors it.
spans as (
    select
        asset, channel, step, centre,
        unnest([1, -1]) as side,
        unnest([low_bin, mirrored_high_bin]) as from_bin,
        unnest([high_bin, mirrored_low_bin]) as to_bin,
        unnest([rises, falls]) as count
    from binned
    join steps using (asset, channel)
)

from internal.levels_reached('spans');

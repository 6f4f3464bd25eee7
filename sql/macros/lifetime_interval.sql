-- One row for each asset and channel: the sampling error of lifetime_damage, by a circular block bootstrap of days.
-- It does not cover the variation between years, or any error of the gauge, the curve and the
-- transfer to another asset.
-- Example: from lifetime_interval(level := 0.9, block_days := 14)
create macro lifetime_interval(level := 0.9, block_days := 14) as table
with cells as materialized (
    from internal.lifetime_cells('largest')
),
weights as (
    select
        asset as target, channel, cell, rate, unnest(sources) as asset,
        missing / pool_seconds as on_estimate, total / pool_seconds as on_total
    from (
        select asset, channel, is_own, source as cell, sum(missing_seconds) as missing, sum(total_seconds) as total
        from cells
        group by all
    )
    join internal.condition_pools using (asset, channel, is_own, cell)
    join internal.condition_targets using (asset, channel, is_own)
),
-- What each day adds to the estimate, to first order. So a resample can never leave a bin empty.
effects as (
    select
        target as asset, channel, date,
        on_estimate * (damage - rate * live_seconds) as of_estimate,
        on_total * (damage - rate * live_seconds) as of_total
    from weights
    join internal.condition_days using (asset, channel, cell)
    where live_seconds > 0 and isfinite(rate)
    union all
    -- The conditions of the record are a sample too, of those in the years to come.
    select asset, channel, date, 0, seconds * (rate - mean_rate)
    from (
        select *, sum(rate * total_seconds) over own / sum(total_seconds) over own as mean_rate
        from cells
        window own as (partition by asset, channel)
    )
    join (
        select asset, cell, internal.to_date(make_timestamp_ns(time_ns)) as date, sum(seconds) as seconds
        from internal.condition_windows
        group by all
    ) using (asset, cell)
    where isfinite(mean_rate)
),
days as (
    select asset, channel, date, sum(of_estimate) as of_estimate, sum(of_total) as of_total from effects group by all
),
running as materialized (
    select
        asset, channel,
        row_number() over earlier - 1 as position,
        (count(*) over (partition by asset, channel) // 2) as size,
        coalesce(sum(of_estimate) over before, 0) as of_estimate,
        coalesce(sum(of_total) over before, 0) as of_total
    from days, range(2) as laps(lap)
    window
        earlier as (partition by asset, channel order by lap, date),
        before as (earlier rows between unbounded preceding and 1 preceding)
),
-- A block is at most a quarter of the record.
records as (
    select
        asset, channel, size,
        if(level > 0 and level < 1 and block_days >= 1, least(block_days::bigint, size // 4),
            error('level must lie between 0 and 1, and block_days must be 1 or more')) as length
    from running
    semi join (
        select target as asset, channel from weights
        join internal.condition_days using (asset, channel, cell)
        where live_seconds > 0
        group by all
        having count(distinct date) >= 4
    ) using (asset, channel)
    where position = 0 and size >= 4
),
blocks as (
    select
        asset, channel, resample, (hash(resample * 1000003 + done) % size::ubigint)::bigint as first,
        first + least(length, size - done) as last
    from (select *, unnest(range(0, size, length)) as done from records), range(1000) as resamples(resample)
),
resampled as (
    select
        blocks.asset, blocks.channel, resample,
        sum(stop.of_estimate - start.of_estimate) as of_estimate, sum(stop.of_total - start.of_total) as of_total
    from blocks
    join running as start on (start.asset, start.channel) = (blocks.asset, blocks.channel) and start.position = first
    join running as stop on (stop.asset, stop.channel) = (blocks.asset, blocks.channel) and stop.position = last
    group by all
),
ends as (
    select
        asset, channel,
        list_sort(list(of_estimate)) as estimates, list_sort(list(of_total)) as totals,
        1 + floor(500 * (1 - level))::integer as place
    from resampled
    group by asset, channel
),
sums as (
    select
        asset, channel, sum(measured_damage) as measured, sum(estimated_damage) as estimated_damage,
        sum(total_seconds) / internal.year_seconds() as covered_years
    from cells
    group by all
)
select
    asset, channel, estimated_damage,
    if(size is null, null, greatest(measured, estimated_damage + estimates[place])) as sampling_low,
    estimated_damage + estimates[-place] as sampling_high,
    estimated_damage / covered_years as damage_per_year,
    if(size is null, null, greatest(0, estimated_damage + totals[place]) / covered_years) as sampling_low_per_year,
    (estimated_damage + totals[-place]) / covered_years as sampling_high_per_year,
    size as days, length as days_a_block
from sums
left join records using (asset, channel)
left join ends using (asset, channel)
order by asset, channel;

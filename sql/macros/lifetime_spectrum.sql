-- One row for each asset, channel and default bin of effective range: its cycles over a design life.
-- Example: from lifetime_spectrum(25, condition := 'wind', bins := (select list(bin) from
-- weibull_bins(8.5, 2, 2, 30) as bin))
create macro lifetime_spectrum(years, condition := null, bins := null) as table
with shares as (
    from internal.condition_shares(condition, bins)
),
-- How often the design life repeats what the gauges have seen in a bin.
repeats as (
    select asset, channel, is_own, source as cell, sum(share) * internal.year_seconds() as seconds
    from internal.with_rates('shares', 'largest')
    group by all
),
weights as (
    select
        asset as target, channel, cell, unnest(sources) as asset,
        seconds / pool_seconds * if(years > 0, years, error('years must be positive')) as weight
    from repeats
    join internal.condition_pools using (asset, channel, is_own, cell)
    join internal.condition_targets using (asset, channel, is_own)
),
counted as (
    select asset, channel, cell, bin, sum(count) as count
    from (
        select asset, channel, epoch_ns(time) as time_ns, bin, count from internal.window_stresses
        union all
        select asset, channel, epoch_ns(time), bin, count from internal.window_stresses_of('internal.across_days')
    )
    join internal.condition_windows using (asset, time_ns)
    group by all
),
sums as (
    select target as asset, channel, bin, sum(weight * count) as count
    from weights
    join counted using (asset, channel, cell)
    group by all
)
select
    asset, channel, low as range_low, high as range_high, count,
    sum(count) over (partition by asset, channel order by bin desc) as exceedances
from sums
join internal.grid using (bin)
order by asset, channel, range_low;

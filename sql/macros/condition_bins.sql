-- One row for each channel and bin of an operating condition: what was recorded in the bin.
-- `condition` is a channel of the same asset, whose ten-minute mean selects the bin.
-- Example: from condition_bins(4, 'wind', (select list(bin) from weibull_bins(8.5, 2, 2, 30) as bin))
create macro condition_bins(m, condition, bins, frequency := 1.0) as table
with given as (
    select bin.low, bin.high, bin.probability from unnest(bins) as given(bin)
),

conditions as (
    select asset, epoch_ns(time) as begins, low
    from internal.windows
    join given on mean >= low and mean < high
    where channel = condition
),

sums as (
    select
        asset, channel, low,
        count(nullif(live_seconds, 0)) as windows, nullif(sum(live_seconds), 0) as seconds,
        sum(total) as total, sum(damage) as damage
    from internal.window_sums(m, 10, null, null)
    join conditions using (asset, begins)
    where live_seconds > 0 or minimum = maximum  -- a plateau may end a cycle
    group by all
)

select
    asset, channel, low::double as low, high::double as high, probability::double as probability,
    coalesce(windows, 0) as windows,
    coalesce(seconds, 0) as recorded_seconds,
    pow(total / (frequency * seconds), 1 / m) as equivalent_load,
    damage / seconds * internal.year_seconds() as damage_per_year
from internal.channels
cross join given
left join sums using (asset, channel, low)
where if(
    condition in (select channel from internal.channels),
    true,
    error('There is no channel ''' || condition || ''' to take the condition from')
)
order by asset, channel, low;

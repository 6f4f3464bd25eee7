-- One row for each channel, with the statistics of its samples in the signal's own unit.
create view internal.statistics as
with centred as (
    select
        *,
        mean - sum(samples * mean) over history / sum(samples) over history as shift
    from internal.days
    window history as (partition by asset, channel)
),

merged as (
    select
        asset, channel,
        arg_max(unit, date) as unit,
        sum(samples)::bigint as samples,
        min(minimum) as minimum,
        max(maximum) as maximum,
        sum(samples * mean) / sum(samples) as mean,
        sum(m2 + samples * shift ** 2) / sum(samples) as variance,
        sum(m4 + 4 * shift * m3 + 6 * shift ** 2 * m2 + samples * shift ** 4) / sum(samples) as m4,
        min(first_time) as first_time,
        max(last_time) as last_time,
        sum(recorded_seconds) as recorded_seconds,
        sum(missing)::bigint as missing,
        sum(infinite)::bigint as infinite
    from centred
    group by asset, channel
)

select
    asset, channel,
    coalesce(channels.unit, merged.unit) as unit,
    samples, minimum, maximum, mean,
    sqrt(variance + mean ** 2) as rms,
    if(minimum = maximum, 0, sqrt(variance)) as std,
    greatest(-minimum, maximum) / nullif(rms, 0) as crest_factor,
    if(minimum < maximum, m4 / variance ** 2, null) as kurtosis,
    internal.to_time(first_time) as first_time,
    internal.to_time(last_time) as last_time,
    recorded_seconds,
    missing, infinite
from merged
join internal.channels using (asset, channel);

-- One row for each channel and fixed time window that holds samples, with the sums of its cycles.
create macro internal.window_sums(m, minutes, since, until) as table
with parts as (
    select
        asset, channel, samples, minimum, maximum, mean, m2, recorded_seconds, live_seconds,
        internal.window_start(epoch_ns(time), m, minutes) as begins
    from internal.live_windows
    where internal.touches(date, since, until)
),

sampled as (
    select
        asset, channel, begins,
        sum(samples)::bigint as samples,
        sum(recorded_seconds) as recorded_seconds,
        sum(live_seconds) as live_seconds,
        min(minimum) as minimum,
        max(maximum) as maximum,
        any_value(centre) as mean,
        sqrt(sum(m2 + samples * (mean - centre) ** 2) / sum(samples)) as std
    from (
        select *, sum(samples * mean) over whole / sum(samples) over whole as centre
        from parts
        window whole as (partition by asset, channel, begins)
    )
    group by asset, channel, begins
),

-- Each row is a window's roll-up, or a single cycle.
sums as (
    select
        asset, channel, date, epoch_ns(time) as ns, internal.power_at(m, window_powers) as total, null::double as damage
    from internal.window_powers
    where internal.is_usual_slope(m)
    union all
    select asset, channel, date, end_ns, count * pow(range, m), null
    from internal.within_days
    where not internal.is_usual_slope(m)
    union all
    select asset, channel, date, epoch_ns(time), null, damage from internal.window_damage
    union all
    select asset, channel, date, end_ns, count * pow(range, m), damage
    from internal.assessed('internal.across_days')
),

counted as (
    select
        asset, channel, internal.window_start(ns, m, minutes) as begins,
        sum(total) as total, sum(damage) as damage
    from sums
    where internal.touches(date, since, until)
    group by all
)

select
    sampled.*,
    live_seconds > 0 or total is not null as moves,
    if(moves, coalesce(total, 0), null) as total,
    if(moves and curve is not null, coalesce(damage, 0), null) as damage
from sampled
left join counted using (asset, channel, begins)
join internal.channels using (asset, channel)
where internal.in_window(make_timestamptz(begins // 1000), internal.to_date(make_timestamp_ns(begins)), since, until);

-- One row for each channel and day with rows, with its live time and the span of its history.
-- That span runs from the channel's first row to its asset's last, or to its retirement.
create view internal.live_days as
with sums as (
    select
        asset, channel, date,
        sum(if(state = 'live', seconds, 0)) as live,
        sum(if(state = 'noise', seconds, 0)) as noise_seconds,
        sum(if(state = 'too slow', seconds, 0)) as slow_seconds,
        max(if(state = 'live', until_ns, null)) as until_ns,
        internal.correlation(sum(m2), sum(jump_squares)) as first,
        internal.correlation(sum(m2), sum(double_jump_squares)) as second
    from internal.parts
    group by asset, channel, date
)
select
    days.* exclude (parts),
    coalesce(live, 0) as live_seconds, noise_seconds, slow_seconds,
    if(until_ns is null, null, least(until_ns, epoch_ns(last_time))) as last_live_ns,
    -- The signal swings with under eight samples per cycle. Noise on a slow signal does not swing.
    samples >= 20 and first < cos(2 * pi() / 8) and (first < -0.15 or second < first ** 2 - 0.15) as swings_fast,
    min(epoch_ns(first_row)) over history as begins_ns,
    least(
        greatest(
            max(epoch_ns(last_row) + (1e9 * coalesce(interval_seconds, 0))::bigint) over history,
            max(epoch_ns(last_row)) over (partition by asset)
        ),
        if(retired_ns is null, null, greatest(retired_ns, max(last_live_ns) over history))
    ) as ends_ns
from internal.day_rows as days
left join sums using (asset, channel, date)
join (select asset, channel, retired_ns from internal.channels) using (asset, channel)
window history as (partition by asset, channel);

-- One row for each step in a channel's zero or gain, with the config lines that correct the step.
create view channel_steps as
with gains as (
    from internal.gain_steps
),

swings as (
    select
        asset, gains.channel as stepping, gains.date, change, windows.channel, epoch_ns(time) as time_ns,
        ln(m2 / samples) - avg(ln(m2 / samples)) over (
            partition by asset, gains.channel, gains.date, windows.channel
        ) as swing
    from gains
    join internal.windows as windows using (asset)
    where abs(windows.date - gains.date) <= 1 and m2 > 0 and isfinite(m2)
),

-- Against the other channels, the swing lies on one side of its mean before the step, and on the other after it.
windows as (
    select
        asset, stepping as channel, date, change, time_ns,
        sum(
            sign(change) * (
                max(if(swings.channel = stepping, swing, null))
                - coalesce(median(if(swings.channel = stepping, null, swing)), 0)
            )
        )
            over (partition by asset, stepping, date order by time_ns desc) as fit
    from swings
    group by asset, stepping, date, change, time_ns
),

steps as (
    select asset, channel, 'zero' as kind, time_ns, -shift as shift, null::double as gain from internal.zero_steps
    union all
    select asset, channel, 'gain', arg_max(time_ns, fit), null, exp(-change) from windows
    group by asset, channel, date, change
)

select
    asset, channel, internal.from_ns(time_ns) as time, kind, shift, gain,
    internal.period_lines(asset, channel, time_ns, shift, gain) as lines
from steps
order by asset, channel, time;

-- One row for each part of a day in which a signal moves: live, noise or too slow.
-- This is the one definition of live time. docs/trust.md gives the reasons for its limits.
create view internal.parts as
with sizes as (
    select
        asset, channel, date, parts, is_white,
        maximum - minimum as range,
        sqrt(m2 / samples) as std,
        std > 0.1 * max(std) over (partition by asset, channel) as is_loud,
        list_sum([part.m2 for part in parts]) > 0.8 * m2 and double_jump_squares is not null as has_no_drift,
        samples > 100 and total_travel < 1.001 * range as is_straight  -- as where a logger fills a gap
    from internal.day_rows
    where minimum < maximum
),

days as (
    select
        asset, channel, date, parts,
        std / median(if(is_loud, std, null)) over history as share,
        -- Filtered noise and hum are not white, so they must be smaller still.
        coalesce(
            (is_white and least(share, range / median(if(is_loud, range, null)) over history) < 0.1)
            or (has_no_drift and share < 0.02) or (is_straight and share < 0.1), false
        ) as is_quiet
    from sizes
    window history as (partition by asset, channel)
),

stretches as (
    select
        *,
        sum((not is_quiet)::integer) over (partition by asset, channel order by date) as stretch,
        sum((not is_quiet)::integer) over (partition by asset, channel) as days_with_signal
    from days
),
judged as (
    select
        *,
        is_quiet
            and sum(is_quiet::integer) over (partition by asset, channel, stretch) > least(7, days_with_signal)
            as is_noise
    from stretches
),
each_part as (
    select
        asset, channel, date, is_noise, follows_noise, precedes_noise, generate_subscripts(parts, 1) as part,
        unnest(parts, recursive := true)
    from (
        select
            *, lag(is_noise, 1, false) over days as follows_noise, lead(is_noise, 1, false) over days as precedes_noise
        from judged
        window days as (partition by asset, channel order by date)
    )
),
timed as (
    select
        * replace (is_noise or (edge < 0 and follows_noise) or (edge > 0 and precedes_noise) as is_noise),
        seconds / samples as step
    from each_part
    where seconds > 0
),
rates as (
    select
        asset, channel,
        sum(seconds) as time, sum(samples) as size, sum(m2) as spread,
        sum(jump_squares) as jumps, sum(double_jump_squares) as double_jumps
    from timed
    where not is_noise
    group by asset, channel, round(log2(step))
    qualify size >= 100 and (
        not internal.is_white(spread, jumps, double_jumps)
        or spread / size >= 0.1 * sum(time * spread / size) over (partition by asset, channel) / sum(time)
            over (partition by asset, channel)
    )
),
-- A step that is longer than half of the period seen at the fastest rate misses the cycles.
periods as (
    select
        asset, channel, time / size as step,
        internal.correlation(spread, jumps) as first,
        -- Noise adds equally to both kinds of jump, so their difference is free of it.
        if(first < 0.7, first, coalesce(1 - (double_jumps - jumps) / (6 * spread), first)) as cosine
    from rates
),
limits as (
    select
        asset, channel,
        arg_min(step * greatest(2.5, pi() / acos(greatest(-1, least(cosine, 1 - 1e-12)))), step) as longest_step
    from periods
    group by all
)
select
    asset, channel, date, part, seconds, step, m2, jump_squares, double_jump_squares, until_ns,
    case when is_noise then 'noise' when step > longest_step then 'too slow' else 'live' end as state
from timed
left join limits using (asset, channel);

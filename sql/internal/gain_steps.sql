-- One row for each day around which a channel's swing changes from one steady size to another.
-- Weather changes it too. So the swing is also taken against that of the asset's other channels.
create view internal.gain_steps as
with days as (
    select asset, channel, date, ln(sum(m2) / sum(seconds / step)) / 2 as own
    from internal.parts
    where state = 'live' and m2 > 0 and isfinite(m2)
    group by all
),

compared as (
    select
        *,
        own - coalesce(median(own - usual) over (
            partition by asset, date rows between unbounded preceding and unbounded following exclude current row
        ), 0) as level,
        count(*) over (partition by asset, date) as channels
    from (select *, median(own) over (partition by asset, channel) as usual from days)
),

sides as (
    select
        asset, channel, date, channels,
        avg(level) over before as level_before, avg(level) over after as level_after,
        avg(own) over before as own_before, avg(own) over after as own_after,
        greatest(stddev(level) over before, stddev(level) over after, 0.01) as scatter,
        least(count(*) over before, count(*) over after) as days
    from compared
    window
        before as (partition by asset, channel order by date rows between 7 preceding and 1 preceding),
        after as (partition by asset, channel order by date rows between 1 following and 7 following)
),

scored as (
    select *, level_after - level_before as change, abs(change) / scatter as score
    from sides
    where days >= 2 and abs(change) > ln(1.2) and score > if(days < 4, 20, 8)
        and (channels > 3 or (own_after - own_before) / change > 0.5)  -- of few, it may be another that changed
)

select asset, channel, date, change
from (select *, row_number() over (partition by asset, channel order by date)::integer as place from scored)
qualify 1 = row_number() over (partition by asset, channel, date - place order by score desc, date);

-- One row for each channel with cycles that end in a time window, with their damage.
create macro internal.damage_sums(since, until) as table
with rest as (
    from internal.beyond_windows(since, until)
),

parts as (
    select asset, channel, cycles, damage, max_range
    from internal.rolled_between('internal.damage', 'internal.window_damage', since, until)
    union all
    select asset, channel, count, damage, range from internal.assessed('rest')
    union all
    select asset, channel, cycles, damage, null from internal.overloads('internal.windows')
    where internal.in_window(internal.to_time(time), date, time_bucket(interval 10 minute, since::timestamptz), until)
)

select asset, channel, sum(damage) as damage, sum(cycles) as cycles, max(max_range) as max_range
from parts
group by all;

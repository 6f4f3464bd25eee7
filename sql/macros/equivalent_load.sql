-- One row for each channel: the constant range that does the same damage in n_eq cycles, at slope m.
-- Example: from equivalent_load(4, 1e7)
create macro equivalent_load(m, n_eq, since := null, until := null) as table
with parts as (
    select asset, channel, internal.power_at(m, rolled) as total
    from internal.rolled_between('internal.powers', 'internal.window_powers', since, until) as rolled
    where internal.is_usual_slope(m)
    union all
    select asset, channel, count * pow(range, m)
    from internal.beyond_windows(since, until)
    where internal.is_usual_slope(m)
    union all
    select asset, channel, count * pow(range, m)
    from cycles_between(since, until)
    where not internal.is_usual_slope(m)
),

sums as (
    select asset, channel, sum(total) as total from parts group by all
)

select
    asset, channel,
    case
        when m > 0 and n_eq > 0 then pow(total / n_eq, 1 / m)
        else error('m and n_eq must be positive')
    end as equivalent_load,
    unit,
    complete, status
from internal.load_status
left join sums using (asset, channel)
order by asset, channel;

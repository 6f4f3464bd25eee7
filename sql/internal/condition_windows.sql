-- One row for each asset and ten minutes in which all of its conditions are known, with their bin.
-- A bin is a `cell`: the `numbers` of the bins of its numeric conditions, and the `labels` of its states.
create view internal.condition_windows as
with entries as (
    select
        asset, len(conditions) as needed, generate_subscripts(conditions, 1) as place,
        unnest(conditions, recursive := true)
    from (select asset, any_value(conditions) as conditions from internal.channels group by asset)
),
readings as (
    select
        asset, channel, needed, place, width, statistic, minimum, maximum, mean,
        sqrt(m2 / samples) as std,
        epoch_ns(time) // 600000000000 as number,
        lead(number) over (partition by asset, place order by time) - number as to_next,
        step / 600 as usual,
        least(600, coalesce(recorded_seconds, 600)) as recorded
    from entries
    join internal.windows using (asset, channel)
    join (
        select
            asset, channel, date,
            coalesce(interval_seconds, median(interval_seconds) over (partition by asset, channel), 600) as step
        from internal.days
    ) using (asset, channel, date)
    -- A single sample, as of a ten-minute mean, has no deviation.
    where statistic = 'mean' or (samples > 1 and (statistic = 'std' or mean > 0))
),
-- A sample that comes every ten minutes or less often stands for the time up to the next one.
held as (
    select
        asset, needed, place, width,
        number + unnest(range(case
            when usual < 0.75 then 1
            when to_next <= 1.5 * usual + 1 then least(144, to_next)
            else least(144, round(usual))::bigint
        end)) as number,
        if(usual < 0.75, recorded, 600) as seconds,
        if(
            width is null, null,
            internal.bin_of(case statistic when 'mean' then mean when 'std' then std else std / mean end, width)
        ) as bin,
        if(minimum < maximum, 'changing', coalesce(label, format('{:g}', minimum))) as label
    from readings
    left join (select asset, channel, value::double as minimum, label from states) using (asset, channel, minimum)
),
windows as (
    select
        asset, number, min(seconds) as seconds,
        coalesce(list(bin order by place) filter (width is not null), []) as numbers,
        coalesce(list(label order by place) filter (width is null), []) as labels
    from held
    group by asset, number
    having count(*) = any_value(needed)
)
select asset, number * 600000000000 as time_ns, seconds, numbers, labels, internal.cell_of(numbers, labels) as cell
from windows;

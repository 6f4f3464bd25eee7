-- The cycles of each direction that were found by joining days, under its residue treatment.
-- For Findley's criterion, life/directions/findley.py is its twin.
create view internal.direction_cycles as
with stored as (
    select
        asset, channel, count, findley_k,
        abs(to_value - from_value) as size,
        (from_value + to_value) / 2 as mean,
        internal.floor_div(epoch_ns(least(start_time, end_time)), 600000000000) as first_window,
        internal.floor_div(epoch_ns(greatest(start_time, end_time)), 600000000000) as last_window
    from internal.direction_stitched
    join internal.directions using (asset, channel)
    where internal.is_counted(treatment, residue)
),
spanned_days as (
    select
        asset, channel, first_window, last_window,
        unnest(range(internal.floor_div(first_window, 144), internal.floor_div(last_window, 144) + 1)) as day
    from stored
    where findley_k is not null
),
normal_stresses as (
    select
        asset, channel, first_window, last_window,
        max(
            list_max(normal_maxima[greatest(1, first_window - 144 * day + 1):least(144, last_window - 144 * day + 1)])
        ) as normal
    from spanned_days
    join (select asset, channel, normal_maxima, date - date '1970-01-01' as day from internal.direction_days)
        using (asset, channel, day)
    group by all
)
select
    asset, channel, count, mean,
    case
        when findley_k is null then size
        when size > 1e-6 * abs(normal) then greatest(0, size + 2 * findley_k * normal) / sqrt(1 + findley_k ** 2)
        else 0
    end as range
from stored
left join normal_stresses using (asset, channel, first_window, last_window);

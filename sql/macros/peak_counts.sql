-- One row for each value that is a peak above the reference (by default the channel's mean) or a
-- trough below it. With mean_crossing, only the most extreme value between two crossings is counted.
-- Example: from peak_counts(reference := 0, mean_crossing := true, since := '2026-01-01')
create macro peak_counts(
    reference := null, mean_crossing := false, since := null, until := null
) as table
with counted as (
    select asset, channel, date, time, value
    from internal.turns
    join internal.levels(null, reference) using (asset, channel)
    where mean_crossing is not true
        and not (opens or closes)
        and if(is_peak, value > centre, value < centre)
    union all
    select asset, channel, internal.to_date(time), time, value
    from internal.furthest_turns(reference)
    where mean_crossing
)

select asset, channel, value, count(*) as count
from counted
where internal.in_window(internal.to_time(time), date, since, until)
group by all
order by asset, channel, value;

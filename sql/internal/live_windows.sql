-- The windows table, with the live time of each window.
create view internal.live_windows as
with windows as (
    -- Days that were counted in lake format 1 have one rate and one part.
    select windows.* replace (
        coalesce(windows.recorded_seconds, least(600, windows.samples * interval_seconds)) as recorded_seconds,
        coalesce(part, (windows.minimum < windows.maximum or windows.samples < 16)::integer) as part
    )
    from internal.windows as windows
    join internal.days using (asset, channel, date)
)
select windows.*, if(state = 'live', recorded_seconds, 0) as live_seconds
from windows
left join internal.parts using (asset, channel, date, part);

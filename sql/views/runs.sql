-- One row for each run of the lake, latest first.
create view runs as
select
    started,
    -- Runs take turns, so one that never ended before the next began has died.
    if(status = 'running' and started < max(started) over (), 'killed', status) as status,
    seconds, partitions, samples, assets, problems, message, version, config
from internal.runs
where started is not null
order by started desc;

-- One row for each asset and bin of its conditions, with the time that it spent there.
create view internal.condition_time as
select
    asset, cell, any_value(numbers) as numbers, any_value(labels) as labels, sum(seconds) as seconds,
    min(time_ns) as begins_ns, max(time_ns) + 600000000000 as ends_ns
from internal.condition_windows
group by asset, cell;

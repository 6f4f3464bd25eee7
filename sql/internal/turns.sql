-- One row for each reversal, unsorted. Each is in one closed cycle or in the residue.
create view internal.turns as
select
    asset, channel, date, start_time as time, from_value as value,
    from_value > to_value as is_peak, false as opens, false as closes
from internal.day_cycles
union all
select asset, channel, date, end_time, to_value, to_value > from_value, false, false
from internal.day_cycles
union all
select asset, channel, internal.to_date(time), time, value, is_peak, opens, closes
from internal.stitched_turns;

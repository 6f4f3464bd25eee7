-- One row for each reversal that is in no cycle within a day, unsorted.
create view internal.stitched_turns as
select
    asset, channel, start_time as time, from_value as value,
    from_value > to_value as is_peak, false as opens, false as closes
from internal.stitched
where treatment = 'closed'
union all
select asset, channel, end_time, to_value, to_value > from_value, false, false
from internal.stitched
where treatment = 'closed'
union all
select asset, channel, start_time, from_value, from_value > to_value, true, false
from internal.residue_steps
where opens
union all
select asset, channel, end_time, to_value, to_value > from_value, false, closes
from internal.residue_steps;

-- One row for each cycle that closed by itself, whatever the residue treatment.
create view internal.closed_cycles as
select asset, channel, start_time, end_time, from_value, to_value from internal.day_cycles
union all
select asset, channel, start_time, end_time, from_value, to_value from internal.stitched
where treatment = 'closed';

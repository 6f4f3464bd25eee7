-- One row for each cycle that a residue gives when its history repeats, whatever the treatment.
create view internal.repeated_residue as
select asset, channel, start_time, end_time, from_value, to_value
from internal.stitched
where treatment in ('tie', 'repeat');

-- One row for each cycle of the reservoir count, which assumes that the history repeats.
create view reservoir as
from internal.as_cycles('internal.closed_cycles')
union all
from internal.as_cycles('internal.repeated_residue');

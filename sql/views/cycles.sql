-- One row for each rainflow cycle or half cycle, in the signal's own unit.
create view cycles as
from internal.within_days union all from internal.across_days;

-- One row for each asset and channel: its damage over all the time that the [[conditions]] cover, also without a gauge.
create view lifetime_damage as
from lifetime_damage('largest');

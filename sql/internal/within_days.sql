-- The cycles that close within a day. These are the ones that the roll-ups hold.
create view internal.within_days as
with stored as (
    select *, 1::double as count, false as provisional, false as stitched from internal.day_cycles
)

from internal.cycle_columns('stored');

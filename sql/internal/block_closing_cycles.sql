-- The cycles that join the days of a history which repeats, whatever the residue setting.
create view internal.block_closing_cycles as
select asset, channel, abs(to_value - from_value) as range, (from_value + to_value) / 2 as mean, count
from internal.stitched
where treatment in ('closed', 'tie', 'repeat');

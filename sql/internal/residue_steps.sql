-- One row for each step of the residue, whatever its treatment.
-- The steps of a stretch form one chain, so a break in the chain is a split. A gate cannot break
-- it: the ranges of a residue grow and then shrink, so only steps at its ends can be too small.
create view internal.residue_steps as
select
    asset, channel, start_time, end_time, from_value, to_value,
    start_time is distinct from lag(end_time) over history as opens,
    end_time is distinct from lead(start_time) over history as closes
from internal.stitched
where treatment = 'half'
window history as (partition by asset, channel order by start_time);

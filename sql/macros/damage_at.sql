-- One row for each channel: the damage that the lake reported at a past time.
-- Example: from damage_at('2026-03-01')
create macro damage_at(moment) as table
from damage_history
where run_time <= moment::timestamptz
qualify run_time = max(run_time) over (partition by asset) and (last_time is not null or damage is not null)
order by asset, channel;

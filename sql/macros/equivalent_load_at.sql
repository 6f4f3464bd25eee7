-- One row for each channel: the equivalent range at slope m, for cycles at a frequency in Hz.
-- Example: from equivalent_load_at(4, 1.0)
create macro equivalent_load_at(m, frequency) as table
select
    * exclude (live_seconds, coverage) replace (
        equivalent_load / pow(nullif(live_seconds, 0), 1 / m) as equivalent_load
    )
from equivalent_load(m, frequency)
left join internal.live_time using (asset, channel)
order by asset, channel;

-- One row for each channel and fixed time window, with its equivalent range and statistics.
-- Example: from equivalent_load_by_window(4, frequency := 1.0, minutes := 10)
create macro equivalent_load_by_window(m, frequency := 1.0, minutes := 10, since := null, until := null) as table
select
    asset, channel,
    make_timestamptz(begins // 1000) as window_start,
    case
        when frequency > 0 then pow(total / (frequency * nullif(live_seconds, 0)), 1 / m)
        else error('The frequency must be positive')
    end as equivalent_load,
    damage, samples, recorded_seconds, minimum, maximum, mean, std, live_seconds
from internal.window_sums(m, minutes, since, until)
order by asset, channel, window_start;

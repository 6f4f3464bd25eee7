-- One row for each channel, with the statistics of its samples in the signal's own unit.
create view channel_stats as
select
    statistics.* exclude (missing, infinite), coverage, missing, infinite, live_seconds,
    greatest(abs(minimum), abs(maximum)) as peak,
    maximum - minimum as peak_to_peak,
    std ** 2 as variance
from internal.statistics as statistics
join internal.live_time using (asset, channel)
order by asset, channel;

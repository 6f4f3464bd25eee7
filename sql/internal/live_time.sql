-- One row for each channel, with its live time and coverage.
create view internal.live_time as
select
    asset, channel,
    sum(days.live_seconds) as live_seconds,
    internal.coverage(sum(days.live_seconds), internal.own_span(first_row, last_row, interval_seconds)) as coverage
from internal.live_days as days
group by asset, channel;

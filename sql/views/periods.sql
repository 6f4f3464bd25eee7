-- One row for each period of the config and each channel that it affects.
create view periods as
select
    asset, channel,
    internal.from_ns(period.since_ns) as since,
    internal.from_ns(period.until_ns) as until,
    period.reason as reason, period.exclude as "exclude",
    period.gain as gain, period.shift as shift, period.split as split,
    period.rename as "rename", period.match as "match"
from (select asset, channel, unnest(periods) as period from internal.channels)
order by asset, channel, since nulls first;

-- One row for each sample of a channel in a time window, as it is counted or, with raw := true, as it is stored.
-- Example: from samples('turbine-01', 'strain_tower', '2026-03-04 12:00', '2026-03-04 12:01')
create macro samples(asset, channel, since, until, raw := false) as table
select internal.from_ns(sample.time_ns) as time, sample.value as value, sample.time_ns as time_ns
from (
    select
        unnest(
            internal.read_samples(asset, channel, epoch_us(since::timestamptz), epoch_us(until::timestamptz), raw)
        ) as sample
);

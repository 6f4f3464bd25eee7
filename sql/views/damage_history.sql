-- One row for each channel and each run that changed its asset's results, with the damage after that run.
create view damage_history as
select
    entry.asset as asset, entry.channel as channel,
    make_timestamptz(run_us) as run_time,
    entry.damage::double as damage,
    internal.from_ns(entry.last_ns) as last_time,
    version, config
from (select run_us, version, config, unnest(damage) as entry from internal.history)
order by asset, channel, run_time;

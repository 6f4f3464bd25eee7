-- One row for each use of `rainlake remove` and each asset that it affected.
create view removals as
with entries as (
    select internal.asset_of(filename) as asset, unnest(from_json(content, '{"removals": [{
        "time": "bigint", "since": "bigint", "until": "bigint", "sources": ["varchar"], "description": "varchar"
    }]}').removals) as entry
    from internal.intake_files
)

select
    asset,
    internal.from_ns(entry.time) as removed_time,
    internal.from_ns(nullif(entry.since, -9223372036854775808)) as since,
    internal.from_ns(entry.until) as until,
    entry.sources as paths,
    entry.description as description
from entries
order by removed_time, asset;

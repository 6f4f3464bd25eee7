-- One row for each version of a file that was added to the lake, with the period in which it was part of the results.
create view source_history as
with receipts as (
    select internal.asset_of(filename) as asset, unnest(from_json(content, '[{
        "name": "varchar", "path": "varchar", "is_withdrawn": "boolean", "ingested_ns": "bigint",
        "withdrawn_ns": "bigint",
        "groups": "map(varchar, struct(first_time bigint, last_time bigint))"
    }]')) as receipt
    from internal.receipt_files
),

ingested as (
    select
        asset, coalesce(nullif(receipt.path, ''), receipt.name) as path,
        list_min([each.first_time for each in map_values(receipt.groups)]) as first_ns,
        list_max([each.last_time for each in map_values(receipt.groups)]) as last_ns,
        internal.from_ns(receipt.ingested_ns) as added_time,
        internal.from_ns(receipt.withdrawn_ns) as removed_time
    from receipts
),

-- A run notes the other files when it counts them, and without a span when they no longer count.
counted as (
    select
        entry.asset as asset, entry.path as path, entry.first_ns as first_ns, entry.last_ns as last_ns,
        make_timestamptz(run_us) as added_time,
        make_timestamptz(lead(run_us) over (partition by entry.asset, entry.path order by run_us)) as removed_time
    from (select run_us, unnest(sources) as entry from internal.history)
)

select
    asset, path, internal.from_ns(first_ns) as first_time, internal.from_ns(last_ns) as last_time, added_time,
    removed_time
from (from ingested union all from counted)
where first_ns is not null
order by asset, first_time, path, added_time;

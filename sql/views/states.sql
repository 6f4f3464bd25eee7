-- One row for each label of a state channel, with the number that represents the label.
create view states as
with channels as (
    select
        internal.asset_of(filename) as asset,
        unnest(map_entries(from_json(content, '{"states": "map(varchar, varchar[])"}').states)) as entry
    from internal.intake_files
)

select asset, entry.key as channel, generate_subscripts(entry.value, 1) - 1 as value, unnest(entry.value) as label
from channels
order by all;

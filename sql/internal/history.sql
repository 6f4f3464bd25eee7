-- One row for each run that changed a figure or a source.
create view internal.history as
with lines as (
    select unnest(string_split(trim(content, chr(10)), chr(10))) as line from internal.history_files
)

select unnest(from_json(line, '{
    "run_us": "bigint", "version": "varchar", "config": "varchar",
    "damage": [{"asset": "varchar", "channel": "varchar", "damage": "varchar", "last_ns": "bigint"}],
    "sources": [{"asset": "varchar", "path": "varchar", "first_ns": "bigint", "last_ns": "bigint"}]
}'))
from lines;

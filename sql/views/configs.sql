-- One row for each config that a run has used.
create view configs as
select regexp_extract(filename, '([0-9a-f]+)\.toml$', 1) as config, content as text
from internal.config_files
order by config;

-- One row for each asset, with its dates and tags from the config.
create view assets as
select
    asset,
    internal.to_date(internal.from_ns(any_value(in_service_ns))) as in_service,
    internal.to_date(internal.from_ns(any_value(retired_ns))) as retired,
    any_value(tags) as tags
from internal.channels
group by asset
order by asset;

-- One row for each reason not to trust the damage of a channel that has a curve or a model.
create view channel_warnings as
select asset, channel, status, message
from (
    select asset, channel, generate_subscripts(warnings, 1) as place, unnest(warnings, recursive := true)
    from internal.verdicts
    where is_assessed
)
where status <> 'no curve'
order by asset, channel, place;

-- Which decision views have rows. Planning the others would take seconds for nothing.
select
    exists(from internal.directions) as directions,
    exists(from internal.channels where len(conditions) > 0) as conditions,
    exists(
        select reliability from internal.channels where reliability is not null
        union all
        select reliability from internal.details where reliability is not null
        union all
        select reliability from internal.directions where reliability is not null
    ) as reliability

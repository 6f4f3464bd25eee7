-- One row for each direction, with what its damage needs.
create view internal.direction_rules as
select *, null::integer as detail from internal.rules_of('internal.directions');

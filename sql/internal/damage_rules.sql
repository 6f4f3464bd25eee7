-- One row for each channel, with what its damage needs.
create view internal.damage_rules as
select *, null::integer as detail from internal.rules_of('internal.channels');

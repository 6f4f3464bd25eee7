-- The rows of a view of cycles, with their stresses and damage under their channel's settings.
create macro internal.assessed(name) as table
select * exclude (detail) from internal.assessed_by(name, 'internal.damage_rules');

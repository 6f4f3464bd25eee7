-- The seconds in a year of 365.25 days.
create macro internal.year_seconds() as (365.25 * 86400)::double;

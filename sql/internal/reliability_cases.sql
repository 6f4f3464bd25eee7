-- One row for each place with reliability settings. Its `age` counts the years in which its rate gives its damage.
create view internal.reliability_cases as
select
    place, reliability, ends_ns,
    age_years + if(prior_damage > 0, least(1e4, prior_damage / greatest(1e-300, damage_per_year)), 0) as age,
    [
        greatest(1e-6, age + (epoch(day) - ends_ns / 1e9) / internal.year_seconds())
        for day in reliability.clean_inspections if day <= internal.to_date(now())
    ] as inspections
from internal.places
where reliability is not null and damage_per_year is not null;

-- One row for each place with reliability settings, with its figures now and its target dates.
create view internal.reliabilities as
with curves as materialized (
    from internal.failure_curves('internal.reliability_cases')
),
targets as materialized (
    from internal.reliability_cases left join internal.target_ages('curves') using (place)
),
-- One more inspection: at the target date, or today if that has passed.
inspected as (
    select
        place, reliability, age,
        inspections || [
            greatest(target_age, age, age + (epoch(now()) - ends_ns / 1e9) / internal.year_seconds())
        ] as inspections
    from targets
    where target_age is not null and reliability.detection_mm is not null
),
inspected_curves as (
    from internal.failure_curves('inspected')
)
select
    places.*,
    probability as failure_probability,
    internal.reliability_index(probability) as beta,
    annual_probability,
    internal.reliability_index(annual_probability) as annual_beta,
    places.reliability.target_annual_beta as target_annual_beta,
    internal.date_after(places.ends_ns, targets.target_age - age) as target_date,
    internal.date_after(places.ends_ns, later.target_age - age) as target_date_if_inspected
from internal.places as places
left join targets using (place)
left join (from curves where step = 0) using (place)
left join internal.target_ages('inspected_curves') as later using (place)
where places.reliability is not null;

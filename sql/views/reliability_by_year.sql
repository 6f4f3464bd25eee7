-- One row for each channel, detail or worst angle and each year in service, up to 60 years after the last data.
create view reliability_by_year as
with curves as (
    select
        *,
        lead(probability) over later as next_probability,
        lead(annual_probability) over later as next_annual
    from internal.failure_curves('internal.reliability_cases')
    window later as (partition by place order by step)
),
years as (
    select
        place, asset, channel, detail, places.ends_ns, age, status,
        places.reliability.target_annual_beta as target_annual_beta,
        coalesce(
            nullif(greatest(0, places.ends_ns / 1e9 - in_service_ns / 1e9), 0) / internal.year_seconds(), age_years
        ) as served,
        unnest(range(1, ceil(served)::bigint + 61)) as year
    from internal.places as places
    join internal.reliability_cases using (place)
),
figures as (
    select
        asset, channel, detail, year, internal.date_after(ends_ns, year - served) as date,
        coalesce(internal.between_steps(probability, next_probability, position), 0) as failure_probability,
        coalesce(internal.between_steps(annual_probability, next_annual, position), 0) as annual,
        target_annual_beta, status
    from (select *, 100 * ln(greatest(1e-300, age + year - served) / age) as position from years) as own
    left join curves on curves.place = own.place and step = floor(position)
)
select
    asset, channel, detail, year, date,
    internal.reliability_index(failure_probability) as beta, failure_probability,
    internal.reliability_index(annual) as annual_beta, annual as annual_probability,
    target_annual_beta, status
from figures
order by asset, channel, detail nulls first, year;

-- One row for each place of a view of cases and each step of 1 % in its age, with the probability of failure
-- so far and in the last year. After a clean inspection, each life counts by its chance of having been missed.
create macro internal.failure_curves(cases) as table
with spans as (
    select *, lead(beta) over (partition by place order by step) as next_beta from internal.reliability_steps
),
betas as (
    select place, 25 * step + part as step, beta + (next_beta - beta) * part / 25 as beta
    from spans, range(25) as parts(part)
    where next_beta is not null
),
unconditional as (
    select place, step, if(beta > 0, tail, 1 - tail) as failed
    from (select *, internal.normal_tail(abs(beta)) as tail from betas)
),
lives as (
    select
        place, step, failed, age, age * exp(step / 100) as years,
        failed - lag(failed, 1, 0) over (partition by place order by step) as mass,
        if(len(inspections) = 0, 1,
            greatest(0, least(1, 100 * ln(years / list_max(inspections))))
            * list_product([internal.missed(least(1, each / years * exp(0.005)), reliability) for each in inspections])
        ) as weight
    from unconditional
    join query_table(cases) using (place)
),
conditional as (
    select
        place, step, age, years,
        sum(mass * weight) over (partition by place order by step)
            / (sum(mass * weight) over whole + arg_max(weight * (1 - failed), step) over whole) as share
    from lives
    window whole as (partition by place)
),
curves as materialized (
    select
        place, step, years,
        if(isfinite(share), share, 1) as probability,
        lead(probability, 1, probability) over (partition by place order by step) as next_probability,
        100 * ln(greatest(1e-300, years - 1) / age) as year_before
    from conditional
),
with_year_before as (
    select
        own.place, own.step, own.years, own.probability,
        coalesce(internal.between_steps(earlier.probability, earlier.next_probability, own.year_before), 0) as before
    from curves as own
    left join curves as earlier on earlier.place = own.place and earlier.step = floor(own.year_before)
)
select
    place, step, years, probability,
    if(before < 1 - 1e-12, greatest(0, probability - before) / (1 - before), 1) as annual_probability
from with_year_before;

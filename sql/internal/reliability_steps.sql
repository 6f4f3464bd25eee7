-- One row for each place and step of its age, with β before any inspection. A step is a factor of e^0.25.
-- β is nearly straight in the logarithm of the age, so few steps serve. life/reliability/ holds its twin.
create view internal.reliability_steps as
with steps as (
    select
        place, step, age, age * exp(step / 4) as years,
        ln(1 + reliability.miner_cov ** 2) as miner_variance,
        sqrt(miner_variance + (ln(10) * reliability.log_life_std) ** 2) as deviation,
        reliability.curve_deviations * reliability.log_life_std * ln(10)
            - if(reliability.medians, 0, miner_variance / 2) as log_resistance
    from internal.reliability_cases, range(-48, 81) as steps(step)
    where step = 0 or years between least(1e-4, age / 2) and 2 * (age + 1000)
),
margins as (
    select
        place, step, weight,
        (
            log_resistance - ln(greatest(1e-300, if(step < 0, damage * years / age, damage + rate * (years - age))))
        ) / deviation as margin
    from steps
    join internal.damage_by_stress_factor using (place)
),
tails as (
    select place, step, weight, margin, internal.normal_tail(abs(margin)) as tail from margins
),
-- Each side is summed by itself, so that a small one keeps its digits.
sums as (
    select
        place, step,
        sum(weight * if(margin > 0, tail, 1 - tail)) as failed,
        sum(weight * if(margin > 0, 1 - tail, tail)) as survived
    from tails
    group by all
)
select place, step, if(failed < survived, 1, -1) * internal.reliability_index(smaller) as beta
from (select *, least(failed, survived) as smaller from sums);

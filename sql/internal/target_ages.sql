-- One row for each place of a view of failure curves whose annual β reaches its target, with the first such age.
create macro internal.target_ages(curves) as table
with steps as (
    select
        place, years, annual_probability as here, internal.normal_tail(reliability.target_annual_beta) as target,
        lag(years, 1, 0) over earlier as years_before, lag(annual_probability, 1, 0) over earlier as before
    from query_table(curves)
    join internal.reliability_cases using (place)
    window earlier as (partition by place order by step)
)
select place, arg_min(years_before + (years - years_before) * (target - before) / (here - before), years) as target_age
from steps
where here >= target
group by place;

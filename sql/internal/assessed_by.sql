-- The rows of a view of cycles, with their stresses and damage under each of their channel's rules.
-- life/stress/damage.py is its twin.
create macro internal.assessed_by(name, rules) as table
with stresses as (
    select
        given.*, detail,
        internal.stress_range(range, scale, stress_concentration) as stress_range,
        (scale * mean + "offset") * stress_concentration + 0.0 as stress_mean,
        (stress_mean - stress_range / 2) / (stress_mean + stress_range / 2) as stress_ratio,
        stress_range / 2 / stress_mean as amplitude_ratio,
        case
            when ultimate_strength is not null
                and load_factor * (abs(scale * mean + "offset") + abs(scale) * range / 2) >= ultimate_strength
                then 'infinity'::double
            when rule is null then range * factor
            else 2 * resistance_factor * internal.reversed_amplitude(
                rule,
                load_factor * stress_range / 2,
                load_factor * if(credits_compression, stress_mean, greatest(stress_mean, 0)),
                mean_constant
            )
        end as effective_range,
        lower_1, m_1, rate_1, lower_2, m_2, rate_2, failure_range, other_curve
    from query_table(name) as given
    join query_table(rules) using (asset, channel)
),

other_lines as (
    select distinct other_curve as line_of, unnest(segments, recursive := true)
    from query_table(rules)
    where other_curve is not null
)

select
    stresses.* exclude (lower_1, m_1, rate_1, lower_2, m_2, rate_2, failure_range, other_curve),
    count * case
        when effective_range >= failure_range then 'infinity'::double
        when effective_range < lower_1 then 0
        when k > 0 then if(effective_range = 0, 0, pow(10, k * effective_range - log_c))
        when k = 0 then pow(effective_range, other_lines.m) * pow(10, -log_c)
        when effective_range >= lower_2 then pow(effective_range, m_2) * rate_2
        else pow(effective_range, m_1) * rate_1
    end as damage
from stresses
left join other_lines
    on other_curve = line_of and effective_range >= lower and effective_range < upper;

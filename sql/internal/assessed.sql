-- The rows of a view of cycles, with their stresses and damage. life/stress/assessment.py is its twin.
create macro internal.assessed(name) as table
with stresses as (
    select
        given.*,
        abs(scale) * range * stress_concentration as stress_range,
        (scale * mean + "offset") * stress_concentration + 0.0 as stress_mean,
        (stress_mean - stress_range / 2) / (stress_mean + stress_range / 2) as stress_ratio,
        stress_range / 2 / stress_mean as amplitude_ratio,
        case
            when load_factor * (abs(scale * mean + "offset") + abs(scale) * range / 2) >= ultimate_strength
                then 'infinity'::double
            -- In this order of operations, a range exactly at a cut-off falls as it does in NumPy.
            when mean_stress = 'none'
                then range * (abs(scale) * (load_factor * stress_concentration) * resistance_factor)
            else 2 * resistance_factor * internal.reversed_amplitude(
                mean_stress,
                load_factor * stress_range / 2,
                load_factor * if(credits_compression, stress_mean, greatest(stress_mean, 0)),
                mean_constant
            )
        end as effective_range,
        curve
    from query_table(name) as given
    join internal.channels using (asset, channel)
),

segments as (
    select asset, channel, unnest(segments, recursive := true) from internal.channels
)

select
    stresses.* exclude (curve),
    case
        when curve is null then null
        when isinf(effective_range) then effective_range
        when effective_range = 0 or log_c is null then 0
        when k = 0 then count * pow(effective_range, m) * pow(10, -log_c)
        else count * pow(10, k * effective_range - log_c)
    end as damage
from stresses
left join segments
    on stresses.asset = segments.asset and stresses.channel = segments.channel
    and effective_range >= lower and effective_range < upper;

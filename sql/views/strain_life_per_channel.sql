-- One row for each channel with a [channels.strain_life] section, with its local-strain damage.
create view strain_life_per_channel as
with results as (
    select *, if(known, figures['damage'], null) as damage
    from internal.model_results
    where model = 'strain_life'
)

select
    asset, channel, damage, status,
    damage / nullif(live_years, 0) as damage_per_year,
    if(damage_per_year = 0, 'infinity'::double, 1 / damage_per_year) as life_years,
    failure_time,
    figures['loops'] as loops, figures['max_stress'] as max_stress, figures['max_strain'] as max_strain,
    message,
    damage * (1 + coalesce(filled_years / live_years, 0))
        * (1 + coalesce(beyond_years / nullif(span_years, 0), 0)) as estimated_damage
from results
order by damage desc nulls last, asset, channel;

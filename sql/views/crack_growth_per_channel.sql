-- One row for each channel with a [channels.crack] section, with its crack size and remaining life.
create view crack_growth_per_channel as
with cracks as (
    select
        *,
        figures['crack_size'] as crack_size,
        figures['critical_size'] as critical_size,
        figures['passes_to_critical'] as passes_to_critical,
        figures['passes_from_detectable'] as passes_from_detectable,
        figures['safety_factor'] as safety_factor,
        case when failure_ns is not null then 0 when known then passes_to_critical * live_years end
            as years_to_critical,
        least(live_years, (failure_ns - epoch_ns(first_time)) / 1e9 / internal.year_seconds())
            + years_to_critical as growth_years
    from internal.model_results
    where model = 'crack'
)

select
    asset, channel,
    if(known, crack_size, null) as crack_size,
    if(known, critical_size, null) as critical_size,
    if(failure_ns is not null, 'critical', cracks.status) as status,
    cracks.failure_time as critical_time,
    years_to_critical,
    if(known and not isnan(passes_from_detectable), passes_from_detectable * live_years / safety_factor, null)
        as inspection_interval_years,
    initiation.life_years as initiation_years,
    growth_years,
    initiation_years + growth_years as total_life_years,
    cracks.message,
    if(years_to_critical is null, null, greatest(0, years_to_critical - filled_years)) as estimated_years_to_critical
from cracks
left join (select asset, channel, life_years from strain_life_per_channel) as initiation using (asset, channel)
order by years_to_critical nulls last, asset, channel;

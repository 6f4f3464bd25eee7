-- One row for each channel with a spectral section, with its damage from the daily PSDs and
-- the rainflow damage, worst first. Live days without a PSD count at the mean rate of the others.
create view spectral_damage_per_channel as
with days as (
    select
        *,
        status not in ('no data', 'flat') as live,
        psd_share > 0 as has_psd,
        status = 'segment too short' as unresolved,
        greatest(dirlik_damage, rainflow_damage) as weight
    from spectral_damage_daily
),

sums as (
    select
        asset, channel,
        sum(dirlik_damage) as dirlik,
        sum(tovo_benasciutti_damage) as tovo_benasciutti,
        sum(narrow_band_damage) as narrow_band,
        sum(recorded_seconds) filter (live) as live_seconds,
        sum(recorded_seconds) filter (has_psd) as known_seconds,
        sum(psd_share * recorded_seconds) / nullif(live_seconds, 0) as psd_share,
        sum(m0 * recorded_seconds) / known_seconds as mean_m0,
        sum(m2 * recorded_seconds) / known_seconds as mean_m2,
        sum(m4 * recorded_seconds) / known_seconds as mean_m4,
        count(*) filter (live and not has_psd) as days_without_psd,
        -- On a calm day drift may do most of the damage, and yet little of the total.
        sum(weight) filter (unresolved) > 0.2 * sum(weight) filter (has_psd) as too_short,
        first(suggested_segment_samples order by weight desc, date) filter (unresolved) as suggested,
        -- Days with a PSD come first, since they say what is wrong with the curve.
        first(status order by has_psd desc, live desc, recorded_seconds desc, date) as main_status
    from days
    group by asset, channel
)

select
    asset, channel,
    case
        -- A PSD needs only two samples a cycle.
        when counted.status not in ('ok', 'undersampled') then counted.status
        when dirlik is null then main_status
        when too_short then 'segment too short'
        when days_without_psd > 0 or psd_share < 0.9 then 'extrapolated'
        else 'ok'
    end as status,
    dirlik * live_seconds / known_seconds as dirlik_damage,
    tovo_benasciutti * live_seconds / known_seconds as tovo_benasciutti_damage,
    narrow_band * live_seconds / known_seconds as narrow_band_damage,
    damage as rainflow_damage,
    dirlik / known_seconds * internal.year_seconds() as dirlik_per_year,
    psd_share, days_without_psd, recorded_seconds,
    sqrt(mean_m2 / mean_m0) as crossing_rate,
    sqrt(mean_m4 / mean_m2) as peak_rate,
    crossing_rate / peak_rate as irregularity,
    if(too_short, suggested, null) as suggested_segment_samples
from sums
join (select asset, channel, status, damage, recorded_seconds from damage_per_channel) as counted using (asset, channel)
order by dirlik_damage desc nulls last, asset, channel;

-- One row for each UTC day of a channel with a spectral section, with the damage that its PSD
-- gives over the day's recorded time, and the rainflow damage.
create view spectral_damage_daily as
with days as (
    select
        asset, channel, date,
        case
            when counted.status in ('no data', 'static failure') then counted.status
            -- A dead day can end a rainflow cycle, and so pass for live in damage_daily.
            when minimum = maximum then 'flat'
            when spectra.status is distinct from 'ok' then coalesce(spectra.status, 'incomplete')
            when m0 = 0 then 'flat segments'
            when counted.status in ('incomplete', 'no curve') then counted.status
            when curve_fault is not null then curve_fault
            when share_seen < 0.8 and (mostly_slow or dirlik * recorded_seconds < 0.8 * damage)
                then 'segment too short'
            when counted.status not in ('ok', 'undersampled') then counted.status
            when seconds < 0.9 * recorded_seconds then 'extrapolated'
            else 'ok'
        end as status,
        dirlik * recorded_seconds as dirlik_damage,
        tovo_benasciutti * recorded_seconds as tovo_benasciutti_damage,
        narrow_band * recorded_seconds as narrow_band_damage,
        damage as rainflow_damage,
        dirlik * internal.year_seconds() as dirlik_per_year,
        if(m0 > 0, least(seconds / recorded_seconds, 1), 0) as psd_share,
        recorded_seconds, m0, m1, m2, m4, crossing_rate, peak_rate,
        alpha2 as irregularity,
        suggested_samples as suggested_segment_samples
    from damage_daily as counted
    join (select asset, channel, date, minimum, maximum from internal.days) using (asset, channel, date)
    semi join internal.spectra as asked using (asset, channel)
    left join internal.spectra as spectra using (asset, channel, date)
    left join internal.spectral_rates using (asset, channel, date)
    left join internal.spectral_resolution using (asset, channel, date)
)

select * replace (if(status = 'segment too short', suggested_segment_samples, null) as suggested_segment_samples)
from days
order by asset, channel, date;

-- Whether each day's segments are long enough for the cycles that do the damage.
-- life/spectral/resolution.py is its twin, and explains the constants.
create view internal.spectral_resolution as
with bands as (
    select
        asset, channel, date, m, samples,
        2 * (len(spectra.psd) - 1) as segment_samples,
        spectra.psd[1] / 2 + spectra.psd[2] + spectra.psd[3] as low,
        low + greatest(0, days.m2 / samples - m0) / frequency_step as slow,
        list_sum(list_transform(spectra.psd[4:], lambda density, n: density * pow(n + 2, 2 / m))) as high
    from internal.spectra as spectra
    join internal.spectral_rates using (asset, channel, date)
    join internal.days as days using (asset, channel, date)
),

estimates as (
    select
        *,
        sqrt(low / slow) as periods,
        pow(2, ceil(log2(segment_samples * 4 / periods))) as needed
    from bands
    where low > 0
)

select
    asset, channel, date,
    pow((low + high) / (slow * pow(periods, 2 / m) + high), m / 2) as share_seen,
    low > high as mostly_slow,
    if(needed <= least(1048576, samples / 2), needed, null)::bigint as suggested_samples
from estimates;

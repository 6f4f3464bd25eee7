-- Each day's PSD as rates, and as damage in a second. life/spectral/psd.py is its twin.
create view internal.spectral_rates as
with lines as (
    select
        asset, channel,
        abs(scale) * load_factor * stress_concentration * resistance_factor as factor,
        case
            when segments[-1].k > 0 then 'log-linear curve'
            when list_min([part.m for part in segments]) < segments[-1].m * (1 - 1e-9)
                then 'concave curve'
        end as curve_fault,
        if(curve_fault is null, segments[-1].m, null) as m,
        segments[-1].log_c as log_c
    from internal.channels
),

bands as (
    select
        asset, channel, date, curve_fault, m,
        sqrt(m2 / m0) as crossing_rate,
        sqrt(m4 / m2) as peak_rate,
        m1 / sqrt(m0 * m2) as alpha1,
        m2 / sqrt(m0 * m4) as alpha2,
        crossing_rate * gamma(1 + m / 2) * pow(factor * sqrt(8 * m0), m) * pow(10, -log_c)
            as narrow_band
    from internal.spectra
    join lines using (asset, channel)
    where m0 > 0
),

weights as (
    select
        *,
        -- Beyond this the wide-band formulas near 0/0, and their limit is the narrow band.
        alpha2 < 1 - 1e-6 as wide,
        greatest(0, 2 * alpha2 * (alpha1 - alpha2) / (1 + alpha2 ^ 2)) as d1,
        1 - alpha2 - d1 + d1 ^ 2 as rest,
        (alpha2 - alpha1 * alpha2 - d1 ^ 2) / rest as r,
        rest / (1 - r) as d2,
        d1 * pow(1.25 * d1 / sqrt(2), m) * gamma(1 + m) / gamma(1 + m / 2) as exponential,
        1.112 * (1 - alpha1) * (1 - alpha2) * exp(2.11 * alpha2) as fitted,
        (alpha1 - alpha2) * (fitted + alpha1 - alpha2) / (1 - alpha2) ^ 2 as b
    from bands
)

select
    asset, channel, date, curve_fault, m, crossing_rate, peak_rate, alpha2, narrow_band,
    narrow_band * if(wide, (exponential + d2 * pow(abs(r), m) + 1 - d1 - d2) / alpha2, 1) as dirlik,
    narrow_band * if(wide, b + (1 - b) * pow(alpha2, m - 1), 1) as tovo_benasciutti
from weights;

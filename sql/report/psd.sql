-- The spectrum of the day with the most variance. Of the lines that would share a pixel, the highest is kept.
with spectra as (
    from psd where asset in $assets and channel in $channels and date >= $first_day and date < $end_day
        and frequency > 0 and density > 0
),
variances as (
    select asset, channel, date, sum(density) * min(frequency) as variance from spectra group by all
),
liveliest as (
    select asset, channel, arg_max(date, variance) as date from variances group by all
)
select asset, channel, date, arg_max(frequency, density) as frequency, max(density) as density
from spectra
join liveliest using (asset, channel, date)
group by asset, channel, date, floor(100 * log10(spectra.frequency))
order by frequency

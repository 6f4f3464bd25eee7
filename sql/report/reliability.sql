-- The annual index by year, for the few places of each channel that reach their target first.
with urgent as (
    select asset, channel, detail, target_date, row_number() over (
        partition by asset, channel order by target_date nulls last, beta, detail nulls first
    ) as rank
    from internal.reliabilities
    where asset in $assets and channel in $channels
    qualify rank <= 4
)
select asset, channel, urgent.detail, date, annual_beta, target_annual_beta, target_date
from reliability_by_year as years
join urgent using (asset, channel)
where years.detail is not distinct from urgent.detail and annual_beta is not null
order by rank, year

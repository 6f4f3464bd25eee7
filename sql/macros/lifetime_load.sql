-- One row for each channel: its equivalent range and damage, weighted by an operating condition.
-- Example: from lifetime_load(4, 'wind', (select list(bin) from weibull_bins(8.5, 2, 2, 30) as bin))
create macro lifetime_load(m, condition, bins, frequency := 1.0) as table
with sums as (
    select
        asset, channel,
        coalesce(sum(probability) filter (windows > 0), 0) as covered,
        sum(probability * pow(equivalent_load, m)) as total,
        sum(probability * damage_per_year) as damage_per_year
    from condition_bins(m, condition, bins, frequency := frequency)
    group by all
)

select
    asset, channel,
    pow(total / covered, 1 / m) as equivalent_load,
    damage_per_year,
    damage_per_year * design_life_years as design_life_damage,
    covered as coverage,
    if(status = 'ok' and covered < 0.9, 'low coverage', status) as status
from sums
join internal.load_status using (asset, channel)
order by asset, channel;

-- One row for each channel: its equivalent range and damage, weighted by an operating condition.
-- Example: from lifetime_load(4, 'wind', (select list(bin) from weibull_bins(8.5, 2, 2, 30) as bin))
create macro lifetime_load(m, condition, bins, frequency := 1.0) as table
with sums as (
    select
        asset, channel,
        coalesce(sum(probability) filter (windows > 0), 0) as covered,
        sum(probability * pow(equivalent_load, m)) as total,
        -- The empty bins' part of the total, if they were as severe as the worst bin with data.
        sum(probability) filter (windows = 0) * max(pow(equivalent_load, m)) as unseen,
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
    case
        when status <> 'ok' then status
        when covered < 0.9 then 'low coverage'
        else coalesce(internal.empty_bin_warning(unseen / nullif(total + unseen, 0))[1], status)
    end as status
from sums
join internal.load_status using (asset, channel)
order by asset, channel;

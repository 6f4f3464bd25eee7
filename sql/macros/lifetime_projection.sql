-- One row for each asset and channel: its damage over a design life, under the recorded conditions
-- or under a given distribution of one condition.
-- Example: from lifetime_projection(25, condition := 'wind', bins := (select list(bin) from
-- weibull_bins(8.5, 2, 2, 30) as bin))
create macro lifetime_projection(years, condition := null, bins := null, fill := 'largest') as table
with shares as (
    from internal.condition_shares(condition, bins)
),
sums as (
    select
        asset, channel,
        sum(share * rate) * internal.year_seconds() as damage_per_year,
        coalesce(sum(share * rate) filter (is_filled) / nullif(sum(share * rate), 0), 0) as filled_share,
        sum(share) as probability
    from internal.with_rates('shares', fill)
    group by all
),
judged as (
    select
        *,
        internal.warnings_among([
            [if(damage_per_year is null, 'no data', null), 'It has no damage by condition. See lifetime_damage.']
        ]) || warnings || internal.warnings_among([
            internal.empty_bin_warning(filled_share),
            [if(abs(probability - 1) > 0.01, 'low coverage', null), format(
                'The probabilities of the bins add up to {:.3f}, and not to 1.', probability)]
        ]) as all_warnings
    from internal.lifetime_warnings(fill)
    left join sums using (asset, channel)
)
select
    asset, channel,
    damage_per_year * if(years > 0, years, error('years must be positive')) as damage,
    damage_per_year, internal.basis_of(is_own) as basis,
    coalesce(all_warnings[1].status, 'ok') as status,
    filled_share, internal.message_of(all_warnings) as message
from judged
order by damage desc nulls last, asset, channel;

-- One row for each detail, with its settings, its gauge's live time and its estimates.
create view internal.detail_estimates as
with sums as (
    select asset, channel, detail, sum(damage) as damage
    from (from internal.detail_damage union all by name from internal.detail_damage_of('internal.across_days'))
    group by all
),
details as (
    select
        own.*, coalesce(sums.damage, 0) as summed_damage,
        moves, minimum, maximum, load_warnings, ends_ns,
        live_seconds, filled_seconds, unrecorded_seconds, before_seconds, after_seconds,
        {'damage': state.damage, 'prior_damage': state.prior_damage,
            'has_prior_damage': state.has_prior_damage} as gauge
    from internal.details as own
    join internal.load_status as state using (asset, channel)
    left join sums using (asset, channel, detail)
)
from internal.with_estimates('details');

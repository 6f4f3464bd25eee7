-- One row for each target, with what lowers trust in any figure that comes from its bins.
create macro internal.lifetime_warnings(fill_rule) as table
with targets as materialized (
    from internal.condition_targets
),
-- The conditions make up for time without a signal, so that is no warning here.
inherited as (
    select
        targets.asset, targets.channel,
        any_value(design_life_years) as design_life_years,
        flatten(list([
            {'status': each.status, 'message': if(is_own, '', source || ': ') || each.message}
            for each in warnings if each.status not in ('low coverage', 'no signal')
        ] order by source)) as found
    from (select asset, channel, is_own, unnest(sources) as source from targets) as targets
    join internal.verdicts as gauge on gauge.asset = source and gauge.channel = targets.channel
    group by all
),
errors as (
    select channel, conditions, arg_max(error, abs(error)) as transfer_error
    from internal.left_out(fill_rule)
    join targets using (asset, channel)
    group by all
),
-- A set point may stay at one value for days. A condition that moves on other days has frozen.
frozen as (
    select asset, min(channel) as frozen_channel
    from (
        select asset, channel from internal.days
        semi join (
            select asset, unnest([each.channel for each in conditions if each.width is not null]) as channel
            from targets
        ) using (asset, channel)
        where samples >= 16
        group by all
        having bool_or(minimum < maximum) and avg((minimum = maximum and minimum <> 0)::integer) > 0.1
    )
    group by asset
)
select
    asset, channel, is_own, sources, conditions, design_life_years, transfer_error,
    coalesce(found, []) || internal.warnings_among([
        [if(not is_own and not internal.is_complete(asset), 'incomplete', null),
            'Some data of this asset is not counted. See the view problems.'],
        [if(frozen_channel is not null, 'frozen condition', null), format(
            'The condition {} stays at one value for whole days, so that time may be in the wrong bin. '
            || 'Exclude those days with a period.', frozen_channel)],
        [if(not is_own and len(sources) = 1, 'not validated', null), format(
            'The estimate comes from {} alone, so its error is unknown. '
            || 'A second asset with a gauge would show the error.', sources[1])],
        [if(not is_own and not abs(transfer_error) <= 0.25, 'poor transfer', null), format(
            'For an asset with a gauge, the same method is wrong by {:+.0f} %. '
            || 'Add a condition that explains the difference, or install a gauge.', 100 * transfer_error)]
    ]) as warnings
from targets
left join inherited using (asset, channel)
left join errors using (channel, conditions)
left join frozen using (asset);

-- One row for each asset and each channel that it, or an asset with the same conditions, has a gauge for.
create view internal.condition_targets as
with members as (
    select asset, any_value(conditions) as conditions from internal.channels where len(conditions) > 0 group by asset
),
gauged as (
    select asset, channel, conditions, sum(live_seconds) as live_seconds, isfinite(sum(damage)) as is_finite
    from internal.condition_days
    join members using (asset)
    group by all
    having sum(live_seconds) > 0
),
known as (
    select
        channel, conditions, list(asset) as gauged_assets,
        -- A static failure says nothing of another asset's fatigue.
        coalesce(list(asset order by live_seconds desc, asset) filter (is_finite), []) as finite_assets
    from gauged
    group by all
),
-- A gauge that nothing can be said about has a row too.
wanted as (
    select asset, channel, conditions from members join known using (conditions)
    union
    select asset, channel, conditions from internal.channels
    where curve is not null and len(conditions) > 0 and channel not in [each.channel for each in conditions]
)
select
    asset, channel, conditions,
    coalesce(asset in gauged_assets, false) as is_own,
    [each for each in finite_assets if each <> asset] as others,
    if(is_own, [asset], others) as sources
from wanted
left join known using (channel, conditions);

-- The inspection plan with what its dates rest on. An asset that is not in it comes last, with no reason.
with records as (
    select asset, (max(ends_ns) - min(begins_ns)) / 86400e9 as recorded_days, bool_or(is_retired) as is_retired
    from internal.verdicts
    where asset in $assets
    group by asset
),
plan as (
    from inspection_plan
),
first_places as (
    select
        plan.*, limits.max_damage as max_damage, reliability.target_annual_beta as target_annual_beta,
        in_service_ns is null and prior_damage = 0 as starts_undamaged
    from plan
    join internal.places as places using (asset, channel)
    where places.detail is not distinct from plan.detail
),
-- One visit can serve the places that are due within a year of the first, or of today.
next_places as (
    select asset, list(concat_ws(' / ', other.channel, other.detail) order by other.due_date, other.place) as also_due
    from plan
    join internal.due_dates as other using (asset)
    where other.due_date <= greatest(plan.due_date, internal.to_date(now())) + 365
        and (other.channel <> plan.channel or other.detail is distinct from plan.detail)
    group by asset
)
from records
left join first_places using (asset)
left join next_places using (asset)
order by reason is null, estimated_damage is not null, due_date nulls last, asset

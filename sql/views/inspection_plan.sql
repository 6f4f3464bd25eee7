-- One row for each asset in service that has a curve or an estimate: which place to inspect and by
-- when, with the basis of the estimate and any warnings.
create view inspection_plan as
-- A place that cannot be trusted may be worse than the one that is due first.
with ranked as (
    select
        *,
        row_number() over (
            partition by asset order by due_date nulls last, estimated_damage / limits.max_damage desc nulls last, place
        ) as rank,
        arg_min(
            if(status = 'ok', null, {'status': status, 'message': concat(channel, ': ', message)}), place
        ) over (partition by asset) as other
    from internal.due_dates
)
select
    asset, due_date,
    case
        when estimated_damage is null then 'unknown damage'
        when due_date is null then 'not within 1000 years'
        when due_date = target_date then 'target reliability'
        else 'damage limit'
    end as reason,
    channel, detail, estimated_damage, basis,
    if(due_date = target_date, target_date_if_inspected, null) as target_date_if_inspected,
    if(status = 'ok', coalesce(other.status, 'ok'), status) as status,
    if(ranked.status = 'ok', other.message, message) as message
from ranked
where rank = 1
order by estimated_damage is not null, due_date nulls last, asset;

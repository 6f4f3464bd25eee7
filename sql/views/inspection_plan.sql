-- One row for each asset in service: which place to inspect and by when, with its basis and its doubts.
create view inspection_plan as
with dates as (
    select
        places.*, target_date, target_date_if_inspected,
        case
            when places.damage_per_year > 0 and isfinite(places.estimated_damage)
                then internal.date_after(places.ends_ns, (places.limits.max_damage - places.estimated_damage) / places.damage_per_year)
            when places.estimated_damage >= places.limits.max_damage then internal.date_after(places.ends_ns, 0)
        end as limit_date,
        least(target_date, limit_date) as due_date
    from internal.places as places
    left join internal.reliabilities as figures using (place)
    where not places.is_retired
),
-- A place that cannot be trusted may be worse than the one that is due first.
ranked as (
    select
        *,
        row_number() over (partition by asset order by due_date nulls last, estimated_damage / limits.max_damage desc nulls last, place) as rank,
        arg_min(if(status = 'ok', null, {'status': status, 'message': concat(channel, ': ', message)}), place) over (partition by asset) as other
    from dates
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

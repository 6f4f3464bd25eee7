-- One row for each place of an asset in service, with the date on which it is due.
create view internal.due_dates as
select
    places.*, target_date, target_date_if_inspected,
    case
        when places.damage_per_year > 0 and isfinite(places.estimated_damage)
            then internal.date_after(
                places.ends_ns, (places.limits.max_damage - places.estimated_damage) / places.damage_per_year
            )
        when places.estimated_damage >= places.limits.max_damage then internal.date_after(places.ends_ns, 0)
    end as limit_date,
    least(target_date, limit_date) as due_date
from internal.places as places
left join internal.reliabilities as figures using (place)
where not places.is_retired;

-- One row for each channel and sequence model: its latest day, and how far it can be trusted.
create view internal.model_results as
with latest as (
    -- A model's error is a row without a date.
    select * exclude (state, worst) from internal.models
    qualify row_number() over (partition by asset, channel, model order by date desc nulls first) = 1
),

history as (
    select
        asset, channel,
        sum(samples) as samples,
        min(minimum) < max(maximum) as moves,
        min(first_time) as first_time
    from internal.days
    group by all
),

asked as (
    select asset, channel, unnest(models) as model from internal.channels
)

select
    *,
    live_seconds / (365.25 * 86400) as live_years,
    make_timestamptz(internal.floor_div(failure_ns, 1000)) as failure_time,
    case
        when error is not null then 'error'
        else internal.status(samples, moves, model, 0.0, internal.is_complete(asset))
    end as status,
    error is null and coalesce(moves, false) as known
from asked
join history using (asset, channel)
left join internal.live_time using (asset, channel)
left join latest using (asset, channel, model);

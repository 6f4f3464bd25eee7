-- One row for each channel and sequence model: its latest day, and how far it can be trusted.
create view internal.model_results as
with latest as (
    -- A model's error is a row without a date.
    select * exclude (state, worst) from internal.models
    qualify row_number() over (partition by asset, channel, model order by date desc nulls first) = 1
),
asked as (
    select
        asset, channel, moves, first_time, unnest(models) as model,
        nullif(live_seconds, 0) / internal.year_seconds() as live_years,
        filled_seconds / internal.year_seconds() as filled_years,
        (live_seconds + unrecorded_seconds) / internal.year_seconds() as span_years,
        (after_seconds + if(has_prior_damage, 0, before_seconds)) / internal.year_seconds() as beyond_years,
        status as load_status, load_warnings
    from internal.load_status
)
select
    *,
    internal.from_ns(failure_ns) as failure_time,
    if(error is null, load_status, 'error') as status,
    coalesce(error, internal.message_of(load_warnings)) as message,
    error is null and coalesce(moves, false) as known
from asked
left join latest using (asset, channel, model);

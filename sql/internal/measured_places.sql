-- One row for each place that has a gauge and a curve: a channel, a detail, or the worst of some directions.
-- `spectrum` names the history whose ranges, times `factor`, are those of the place.
create view internal.measured_places as
with places as (
    select
        asset, channel, null::text as detail, channel as spectrum, 1::double as factor, [channel] as gauges,
        status, internal.message_of(warnings) as message, prior_damage, estimated_damage, calendar_rate,
        live_seconds, filled_seconds, unrecorded_seconds, beyond_seconds, ends_ns, segments, limits, reliability
    from internal.estimates
    where curve is not null
    union all
    select
        asset, channel, name, channel, own.factor / gauge_rule.factor, [channel],
        status, message, prior_damage, estimated_damage, calendar_rate,
        live_seconds, filled_seconds, unrecorded_seconds, beyond_seconds, ends_ns, details.segments, limits, reliability
    from internal.detail_estimates as details
    join internal.detail_rules as own using (asset, channel, detail)
    join internal.damage_rules as gauge_rule using (asset, channel)
    union all
    select
        asset, name, format('{:g}°', angle), channel, 1, gauges,
        status, message, prior_damage, estimated_damage, calendar_rate,
        live_seconds, filled_seconds, unrecorded_seconds, beyond_seconds, ends_ns, segments, limits, reliability
    from internal.direction_estimates
    where rank = 1
)
select
    * exclude (calendar_rate, filled_seconds, unrecorded_seconds, beyond_seconds),
    if(live_seconds > 0, calendar_rate * internal.year_seconds(), null) as damage_per_year,
    (live_seconds + unrecorded_seconds + beyond_seconds) / internal.year_seconds() as age_years,
    -- How often a year repeats what the gauge has counted.
    (live_seconds + filled_seconds) / nullif(live_seconds, 0) / (live_seconds + unrecorded_seconds)
        * internal.year_seconds() as repeats
from places;

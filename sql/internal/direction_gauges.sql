-- One row for each group of directions, with the live time and the warnings of its gauges together.
create view internal.direction_gauges as
with groups as (
    select asset, name, min(channel) as one_direction, any_value(gauges) as gauges
    from internal.directions
    group by asset, name
),
members as (
    select
        asset, name, one_direction, len(gauges) as size, generate_subscripts(gauges, 1) as place,
        unnest(gauges) as channel
    from groups
),
-- A day is as live as its least live gauge, and as the share of its samples that all gauges have.
days as (
    select
        members.asset, name,
        least(min(live_seconds), max(live_seconds) * any_value(own.samples) / max(gauge.samples)) as live_seconds
    from members
    join internal.day_damage as gauge using (asset, channel)
    join internal.direction_days as own
        on own.asset = members.asset and own.channel = one_direction and own.date = gauge.date
    group by members.asset, name, gauge.date
),
gauges as (
    select
        asset, name,
        bool_or(moves) as moves,
        max(ends_ns) as ends_ns,
        (max(ends_ns) - min(begins_ns)) / 1e9 as span_seconds,
        min(before_seconds) as before_seconds,
        min(after_seconds) as after_seconds,
        max(excluded_share) as excluded_share,
        arg_min({'damage': damage, 'prior_damage': prior_damage, 'has_prior_damage': has_prior_damage}, place) as gauge,
        arg_min(unrecorded, place) as unrecorded,
        flatten(list(
            [{'status': each.status, 'message': channel || ': ' || each.message} for each in load_warnings]
                order by place
        )) as gauge_warnings
    from members
    join internal.load_status using (asset, channel)
    group by asset, name
)
select
    asset, name, moves, ends_ns, before_seconds, after_seconds, gauge,
    coalesce(live, 0) as live_seconds,
    if(live_seconds > (1 - 1e-9) * span_seconds, 0, span_seconds - live_seconds) as unrecorded_seconds,
    if(unrecorded = 'idle', 0, unrecorded_seconds) as filled_seconds,
    gauge_warnings || if(
        internal.lacks_time(live_seconds / span_seconds + least(0.4, coalesce(excluded_share, 0)), unrecorded),
        [{'status': 'low coverage', 'message': format(
            'The gauges of this direction were all live together for only {:.1f} % of the time. '
            || 'The estimate assumes the usual damage rate for the remaining time.',
            100 * live_seconds / span_seconds)}],
        []
    ) as load_warnings
from gauges
left join (select asset, name, sum(live_seconds) as live from days group by all) using (asset, name);

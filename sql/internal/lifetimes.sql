-- One row for each target, with the figures of lifetime_damage.
create macro internal.lifetimes(fill_rule) as table
with sums as (
    select
        asset, channel,
        sum(measured_damage) as measured, sum(estimated_damage) as estimated_damage,
        sum(total_seconds) as seconds, sum(live_seconds) as live_seconds,
        coalesce(sum(added_damage) filter (is_filled) / nullif(sum(estimated_damage), 0), 0) as filled_share,
        min(begins_ns) as begins_ns, max(ends_ns) as ends_ns
    from internal.lifetime_cells(fill_rule)
    group by all
),
spans as (
    select asset, (max(ends_ns) - min(begins_ns)) / 1e9 as span_seconds from internal.verdicts group by asset
),
judged as (
    select
        * exclude (warnings),
        internal.coverage(seconds, span_seconds) as coverage,
        internal.warnings_among([
            [if(seconds is null, 'no data', null),
                'There is no time in which all of its conditions are known. Check those channels.'],
            [if(seconds > 0 and estimated_damage is null, 'no data', null),
                'No gauge has a live signal at a time when the conditions are known.']
        ]) || warnings || internal.warnings_among([
            internal.empty_bin_warning(filled_share),
            [if(seconds < 0.9 * span_seconds, 'low coverage', null), format(
                'The conditions are known for only {:.1f} % of the time, '
                || 'and the estimate is for that time alone.', 100 * seconds / span_seconds)]
        ]) as all_warnings
    from internal.lifetime_warnings(fill_rule)
    left join sums using (asset, channel)
    left join spans using (asset)
)
select
    *,
    coalesce(measured, 0) as measured_damage,
    estimated_damage / seconds * internal.year_seconds() as damage_per_year,
    internal.basis_of(is_own) as basis,
    coalesce(all_warnings[1].status, 'ok') as status,
    internal.message_of(all_warnings) as message
from judged;

-- One row for each place with reliability settings and each bin of effective range, with its cycles in a year.
create view internal.place_spectra as
with wanted as (
    select place, source as asset, spectrum as channel, factor, repeats from internal.places
    where reliability is not null
),
parts as (
    select asset, channel, bin, count, range_sum from internal.grid_stresses
    union all
    select asset, channel, bin, count, range_sum from internal.grid_stresses_of('internal.across_days')
    union all
    select asset, channel, unnest(bins), unnest(counts), unnest(counts)::double * unnest(effective_ranges)
    from (from internal.direction_days semi join wanted using (asset, channel))
    union all
    select asset, channel, -internal.span_of(effective_range), count, count * effective_range
    from internal.assessed_by('internal.direction_cycles', 'internal.direction_rules')
)
select place, least(1e9, factor * sum(range_sum) / sum(count)) as stress_range, repeats * sum(count) as cycles
from parts
join wanted using (asset, channel)
group by place, factor, repeats, bin;

-- The days or windows whose samples reach the ultimate strength, for the channels whose gate or
-- residue treatment may leave that peak in no cycle.
create macro internal.overloads(spans) as table
with moving as (
    select asset, channel from internal.days group by all having min(minimum) < max(maximum)
)

select
    given.*,
    0::double as cycles, 'infinity'::double as damage, damage as max_effective_range
from query_table(spans) as given
join internal.channels using (asset, channel)
semi join moving using (asset, channel)
where curve is not null and ultimate_strength is not null and (residue = 'discard' or gate > 0)
    and internal.nominal_peak(minimum, maximum, scale, "offset", load_factor) >= ultimate_strength;

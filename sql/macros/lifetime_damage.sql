-- The same as the view lifetime_damage, with empty bins filled by another rule: 'interpolate' or 'coarser'.
-- Example: from lifetime_damage('interpolate')
create macro lifetime_damage(fill) as table
select
    asset, channel, measured_damage, estimated_damage, basis, status, filled_share,
    if(is_own, null, transfer_error) as transfer_error,
    damage_per_year, damage_per_year * design_life_years as design_life_damage,
    seconds, live_seconds, coverage, message
from internal.lifetimes(fill)
order by estimated_damage desc nulls last, asset, channel;

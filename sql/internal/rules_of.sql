-- One row for each channel or detail of a table, with what its damage needs as plain numbers: they
-- are read for every cycle.
-- Most curves are one or two power laws, which stand in columns. Any other has an `other_curve` number.
create macro internal.rules_of(settings) as table
select
    columns('^(asset|channel|detail)$'), scale, "offset", stress_concentration, load_factor, resistance_factor,
    ultimate_strength, mean_constant, credits_compression,
    nullif(mean_stress, 'none') as rule,
    -- In this order of operations, a range exactly at a cut-off falls as it does in NumPy.
    abs(scale) * (load_factor * stress_concentration) * resistance_factor as factor,
    segments[1].lower as lower_1, segments[1].m as m_1, pow(10, -segments[1].log_c) as rate_1,
    segments[2].lower as lower_2, segments[2].m as m_2, pow(10, -segments[2].log_c) as rate_2,
    segments[-1].upper as failure_range,
    if(len(segments) > 2 or segments[-1].k > 0, hash(segments), null) as other_curve,
    segments
from query_table(settings);

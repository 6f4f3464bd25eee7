-- One row for each peak and trough of a history, including its first and last point. Order the rows by time_ns.
-- With a gate, these are the reversals of the cycles that pass the gate.
create view reversals as
select
    asset, channel,
    internal.to_time(turns.time) as time,
    value,
    epoch_ns(turns.time) as time_ns,
    -- A filtered count would say the same, but takes DuckDB minutes where this takes seconds.
    (sum(opens::integer) over so_far)::bigint as stretch
from internal.turns
window so_far as (partition by asset, channel order by turns.time rows unbounded preceding);

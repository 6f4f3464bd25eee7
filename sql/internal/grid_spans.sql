-- One row for each span: a value in it lies in this bin, or in the one before if it is below `low`.
-- A join on the span finds a value's bin without sorting.
create view internal.grid_spans as
select
    unnest(range(internal.span_of(low), internal.span_of(high) + (high = 'infinity')::integer))::integer as span, bin,
    low
from internal.grid;

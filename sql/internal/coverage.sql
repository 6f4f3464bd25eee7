-- The share of a span of time that was live.
create macro internal.coverage(live, span) as least(1, coalesce(live / nullif(span, 0), 0));

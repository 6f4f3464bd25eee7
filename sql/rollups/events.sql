-- The most damaging cycles of each day. Here every damaging cycle of a view has the first rank.
create macro internal.events_of(pairs) as table
select
    asset, channel, date, 1::smallint as rank,
    make_timestamp_ns(start_ns) as start_time, make_timestamp_ns(end_ns) as end_time,
    from_value, to_value, damage, count
from internal.assessed(pairs)
where damage > 0;

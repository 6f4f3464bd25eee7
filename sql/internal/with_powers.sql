-- The rows of a view of cycles, with count times range^m for each of the usual slopes m.
create macro internal.with_powers(pairs) as table
select
    asset, channel, date, end_ns,
    count * range * square as power_3,
    count * fourth as power_4,
    count * fourth * range as power_5,
    count * fourth * square as power_6,
    count * eighth as power_8,
    count * eighth * range as power_9,
    count * eighth * square as power_10,
    count * eighth * fourth as power_12,
    count * eighth * fourth * square as power_14
from (
    select *, range * range as square, square * square as fourth, fourth * fourth as eighth
    from query_table(pairs)
);

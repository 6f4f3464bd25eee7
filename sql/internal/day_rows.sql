-- The days table, with estimates for the columns that days counted in lake format 1 lack.
create view internal.day_rows as
with days as (
    select * replace (
        coalesce(jump_squares, pi() / 2 * total_travel ** 2 / samples) as jump_squares,
        coalesce(jump_cubes, 2 * largest_jump ** 3) as jump_cubes
    )
    from internal.days
)
select
    * replace (coalesce(parts, [{
        'seconds': recorded_seconds - if(longest_flat_seconds >= 600, flat_seconds, 0),
        'samples': samples::double, 'm2': m2, 'jump_squares': jump_squares,
        'double_jump_squares': null::double, 'edge': 0::tinyint, 'until_ns': epoch_ns(last_time)
    }]) as parts),
    largest_jump / nullif(total_travel / (samples - 1), 0) as jump_ratio,
    jump_ratio > 20 and largest_jump > (maximum - minimum) / 4 and flat_seconds < recorded_seconds / 2 as has_spike,
    internal.is_white(m2, jump_squares, double_jump_squares) as is_white
from days;

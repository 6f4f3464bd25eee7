-- One row for each day on which a channel's level jumps and stays there, while its swing stays.
create view internal.zero_steps as
with days as (
    select
        asset, channel, date, mean, largest_jump, jump_ns, jump_shift, first_time, last_time,
        first_value, last_value, first_mean, last_mean,
        sqrt(m2 / samples) as std,
        sqrt(list_sum([part.m2 for part in parts]) / samples) as swing,
        total_travel / samples as usual_jump
    from internal.days
    where minimum < maximum and samples >= 200 and jump_ns is not null
),

around as (
    select *, lag(days) over history as before, lead(days) over history as after
    from days
    window history as (partition by asset, channel order by date)
),

candidates as (
    select asset, channel, date, usual_jump, unnest([
        {'time_ns': jump_ns, 'jump': largest_jump, 'shift': jump_shift,
         'lasting': coalesce(after.mean, last_mean) - coalesce(before.mean, first_mean),
         'std': coalesce(greatest(before.std, after.std), swing), 'swings': after.swing / before.swing},
        {'time_ns': epoch_ns(first_time), 'jump': abs(first_value - before.last_value),
            'shift': first_mean - before.last_mean,
         'lasting': mean - before.mean, 'std': greatest(before.std, std), 'swings': swing / before.swing}
    ], recursive := true)
    from around
)

select asset, channel, date, arg_max(time_ns, abs(shift)) as time_ns, arg_max(shift, abs(shift)) as shift
from candidates
join internal.channels using (asset, channel)
where abs(shift) > 2 * std and abs(lasting - shift) < abs(shift) / 2
    and jump > greatest(abs(shift) / 2, 3 * usual_jump)
    -- A machine that starts also changes its level, but then its swing changes too.
    and (coalesce(swings between 0.4 and 2.5, true) or abs(shift) > 8 * std)
    -- A period that begins or ends there shows that the user knows of it.
    and not coalesce(list_bool_or([
        least(abs(each.since_ns / 1e9 - time_ns / 1e9), abs(each.until_ns / 1e9 - time_ns / 1e9)) < 3600
            and (each.split or each.gain = 1)
        for each in periods
    ]), false)
group by asset, channel, date;

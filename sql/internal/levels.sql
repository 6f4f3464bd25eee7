-- One row for each channel that moves, with the step between its levels and their centre.
-- These are the width and the reference, or for NULL a round number and the channel's mean.
-- counting/levels.py holds its twin.
create macro internal.levels(width, reference) as table
with spans as (
    select asset, channel, minimum, maximum, mean, internal.level_span(minimum, maximum) as span
    from internal.statistics
    where minimum < maximum
)

select
    asset, channel, minimum, maximum,
    case
        when width is null then internal.round_width(span / 100)
        when not (width::double > 0 and isfinite(width::double))
            then error('The width must be a positive number')
        when span / width::double > 1e6
            then error('This width gives over a million levels for ' || channel)
        else width::double
    end as step,
    case
        when reference is null then mean
        when isfinite(reference::double) then reference::double
        else error('The reference must be a finite number')
    end as centre
from spans;

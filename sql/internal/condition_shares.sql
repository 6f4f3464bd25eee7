-- One row for each target and bin, with its share of a design life: as in the record, or by a distribution of
-- one condition. The other conditions then keep their shares within each bin, or within the nearest that was seen.
create macro internal.condition_shares(weighted, distribution) as table
with positions as (
    select
        asset,
        list_position([each.channel = weighted and each.statistic = 'mean' for each in binned], true) as place,
        binned[place].width as width
    from (
        select asset, [each for each in any_value(conditions) if each.width is not null] as binned
        from internal.condition_targets
        group by asset
    )
),
given as (
    select bin.low::double as low, bin.high::double as high, bin.probability::double as probability
    from unnest(coalesce(distribution, []::struct(low double, high double, probability double)[])) as given(bin)
),
overlapping as (
    select *, unnest(range(internal.bin_of(low, width), internal.bin_of(high, width) + 1)) as number
    from positions, given
    where place is not null and if(
        low < high and (high - low) / width < 1e4 and probability between 0 and 1, true,
        error('Each bin needs a finite low below its high, and a probability from 0 to 1')
    )
),
probabilities as (
    select
        asset, place, number,
        sum(
            probability * (
                least(high, internal.bin_edge(number + 1, width)) - greatest(low, internal.bin_edge(number, width))
            ) / (high - low)
        ) as probability
    from overlapping
    group by all
),
shares as (
    select
        asset, labels, numbers[:place - 1] || [number] || numbers[place + 1:] as numbers, probability, number, seconds
    from probabilities
    join internal.condition_time as seen using (asset)
    where probability > 0
    qualify 1 = rank() over (
        partition by asset, number order by abs(seen.numbers[place] - number), seen.numbers[place] desc
    )
),
cells as (
    select asset, numbers, labels, probability * seconds / sum(seconds) over (partition by asset, number) as share
    from shares
    union all
    select asset, numbers, labels, seconds / sum(seconds) over (partition by asset) from internal.condition_time
    where weighted is null
)
select asset, channel, is_own, internal.cell_of(numbers, labels) as cell, numbers, labels, share
from cells
join internal.condition_targets using (asset)
union all
select null, null, null, null, null, null, null
from (select count(*) as assets, count(place) as found from positions)
where case
    when (weighted is null) <> (distribution is null) then error('Give both condition and bins, or neither')
    when weighted is not null and assets > 0 and found = 0
        then error('No [[conditions]] entry has the channel ''' || weighted || ''' and a width')
    else false
end;

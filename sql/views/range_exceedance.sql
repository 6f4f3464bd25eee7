-- One row for each default range bin that holds cycles, with the cycles of at least that range.
create view range_exceedance as
with by_range as (
    select asset, channel, row_bin as bin, sum(count) as count
    from internal.all_bins
    where not from_to
    group by all
)

select
    asset, channel, bin as range_bin, low as range,
    sum(count) over (partition by asset, channel order by bin desc) as count
from by_range
join internal.grid using (bin)
order by asset, channel, range_bin;

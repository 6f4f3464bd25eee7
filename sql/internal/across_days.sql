-- The cycles that were found by joining days, under each channel's residue treatment.
create view internal.across_days as
with stored as (
    select
        stitched.*, internal.to_date(end_time) as date,
        treatment <> 'closed' as provisional, true as stitched
    from internal.stitched as stitched
    join internal.channels using (asset, channel)
    where internal.is_counted(treatment, residue)
)

from internal.cycle_columns('stored');

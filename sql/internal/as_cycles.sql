-- One row for each stored pair of points in a view, as a whole cycle in the columns users see.
create macro internal.as_cycles(pairs) as table
with whole as (
    select *, 1::double as count, null as date, null as provisional, null as stitched from query_table(pairs)
)

select * exclude (date, provisional, stitched) from internal.cycle_columns('whole');

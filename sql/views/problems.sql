-- One row for each reason why data of an asset is not in the results.
create view problems as
select asset, date, message from internal.problems
union all
select asset, null, message from internal.missing
order by all;

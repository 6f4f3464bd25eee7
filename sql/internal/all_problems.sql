-- The problems that runs have found, and the result files that have gone since.
create view internal.all_problems as
select asset, date, message from internal.problems
union all
select asset, null, message from internal.missing;

-- One row for each reason why data of an asset is not in the results.
create view problems as
from internal.all_problems
order by all;

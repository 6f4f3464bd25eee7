-- One row for each file that was added to the lake and is still part of the results.
create view sources as
select * exclude (removed_time) from source_history where removed_time is null;

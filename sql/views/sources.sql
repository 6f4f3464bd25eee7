-- One row for each file that the lake has taken and that still counts.
create view sources as
select * exclude (removed_time) from source_history where removed_time is null;

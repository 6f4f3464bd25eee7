-- The same as reliability_per_channel, for each detail and for the worst angle of each [[directions]] entry.
create view reliability_per_detail as
select
    asset, channel, detail, beta, failure_probability, annual_beta, annual_probability,
    target_annual_beta, target_date, target_date_if_inspected, estimated_damage, basis, status, message
from internal.reliabilities
where detail is not null
order by beta, asset, channel, detail;

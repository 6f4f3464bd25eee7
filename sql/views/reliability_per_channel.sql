-- One row for each channel with [channels.reliability]: its probability of failure so far, and its target date.
create view reliability_per_channel as
select
    asset, channel, beta, failure_probability, annual_beta, annual_probability,
    target_annual_beta, target_date, target_date_if_inspected, estimated_damage, basis, status, message
from internal.reliabilities
where detail is null
order by beta, asset, channel;

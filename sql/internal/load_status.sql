-- One row for each channel, with the status of the figures that need no S-N curve.
create view internal.load_status as
select
    *,
    [each for each in warnings if each.status not in ('no curve', 'static failure')] as load_warnings,
    coalesce(load_warnings[1].status, 'ok') as status
from internal.verdicts;

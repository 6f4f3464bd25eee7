-- One row for each detail, with what its damage needs.
create view internal.detail_rules as
from internal.rules_of('internal.details');

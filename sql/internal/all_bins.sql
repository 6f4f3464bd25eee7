-- The default histograms, with rows for the cycles that span days.
create view internal.all_bins as
from internal.bins union all by name from internal.bins_of('internal.across_days');

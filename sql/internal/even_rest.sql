-- The cycles of a time window that the rows of an even roll-up cannot give.
create macro internal.even_rest(rolled, since, until) as table
from internal.beyond_days(since, until) union all from internal.too_coarse(rolled, since, until);

-- One row for each default level, with its upward crossings above the channel's mean or its
-- downward crossings below it.
create view level_crossings as
from level_crossings(null);

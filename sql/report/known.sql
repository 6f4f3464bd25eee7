-- The names to choose from. An asset of which nothing could be counted has no channel.
select asset, channel from internal.channels
union
select asset, null from internal.problems

-- Whether all of an asset's data is in its results.
create macro internal.is_complete(name) as name not in (select asset from internal.all_problems);

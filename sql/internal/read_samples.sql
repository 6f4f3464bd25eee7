-- Rainlake's own sessions put a function here that reads the signal files.
create macro internal.read_samples(asset, channel, since, until, raw) as
    if(
        asset is null, [], error('Only Rainlake can read the signal files: use `rainlake sql`, or Lake.sql in Python')
    )::struct(time_ns bigint, value double)[];

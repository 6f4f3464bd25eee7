-- The asset of a file of receipts or of intake.
create macro internal.asset_of(filename) as
    url_decode(regexp_extract(filename, 'asset=([^/\\]*?)([/\\]sources-\d+)?\.json$', 1));

-- One row for each bin of equal width from 0 to `top`, with its Weibull probability.
-- Example: from weibull_bins(8.5, 2, 2, 30)
create macro weibull_bins(mean, shape, width, top) as table
with edges as (
    select
        internal.bin_edge(bin, width) as low,
        least(top, internal.bin_edge(bin + 1, width)) as high,
        if(mean > 0 and shape > 0, mean / gamma(1 + 1 / shape), error('mean and shape must be positive')) as scale
    from range(coalesce(try_cast(greatest(1, least(1e6, ceil(top / width))) as bigint), 1)) as bins(bin)
    where if(
        width > 0 and top > 0 and top / width <= 1e6,
        true,
        error('width and top must be positive, and give at most a million bins')
    )
)

select low, high, exp(-((low / scale) ** shape)) - exp(-((high / scale) ** shape)) as probability
from edges;

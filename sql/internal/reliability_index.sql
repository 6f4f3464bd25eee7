-- The β of a probability of failure: the inverse of normal_tail, between -37 and 37.
create macro internal.reliability_index(p) as
    [
        if(p > 0.5, -1, 1) * (root - internal.normal_index_fit(ln(root)) / root)
        for root in [sqrt(-2 * ln(greatest(1e-300, least(p, 1 - p))))]
        if p is not null
    ][1];

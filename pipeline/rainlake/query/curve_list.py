"""The catalogue of S-N curves, as the source of the `curves` view."""

from rainlake.life.stress.catalogue import catalogue
from rainlake.life.stress.curves import Curve, segments_of
from rainlake.query.sql_text import values


def catalogue_query() -> str:
    rows = []
    for name, (*origin, keys) in catalogue().items():
        curve = Curve(**keys)
        first, *lower = reversed(segments_of(curve))
        knee = (first.lower, lower[0].m) if lower else (None, None)
        shape = first.m, round(first.log_c, 9), curve.range_at(2e6), *knee
        rows.append((name, *shape, segments_of(curve)[0].lower or None, curve.limit_range, *origin))
    columns = (
        "curve, m, log_c, range_at_2e6, knee_range, m2, cutoff_range, limit_range, "
        "standard, edition, source, confirmed, note"
    )
    return f"from ({values(rows)}) as catalogue({columns})"

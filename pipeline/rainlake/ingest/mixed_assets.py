"""Notices that files which go to one asset by default come from several.

Files that give the same channels other values at the same times are no single history. A few new
files are compared before anything is stored. Afterwards the receipts show the spans of all of them.
Files without a clock give no such proof, and only their names can be judged.
"""

import os
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, islice, pairwise
from pathlib import Path

import numpy as np

from rainlake.config.reading import ReadOptions
from rainlake.errors import DataError, UsageError
from rainlake.ingest.timeline import has_clock
from rainlake.lake.receipts import Group, Receipt, Receipts, active, source_of
from rainlake.readers.detect import read_file
from rainlake.readers.recording import Block, Source

_MOST_PROBES = 5
_SEPARATOR = r"([-_. ]+)"
_DATE = (
    r"(?:19|20)\d\d(?:[-_.]?\d\d){0,2}(?:[-_T ]?\d\d(?:[-_:.]?\d\d){0,2}Z?)?"
    r"|\d\d[-_.]\d\d[-_.](?:19|20)\d\d"
)
_PERIOD = re.compile(
    rf"(?i)(?<![a-z0-9])(?:{_DATE}|jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?"
    r"|aug(?:ust)?|sep(?:tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?|q[1-4]"
    r"|(?:year|month|week|day|hour|part|chunk|segment|file|log)[-_ =]?\d+)(?![a-z0-9])"
)
_YEAR_AND_MORE = re.compile(r"(?<=/)((?:19|20)\d\d)((?:/\d\d?(?=/))+)")


def refuse_mixed_assets(
    asset: str, files: Sequence[Path], receipts: Receipts, options: ReadOptions
) -> None:
    """Raise if the first rows of a few new files prove that they are of several assets."""
    if (
        len(files) < 2
        or len(probes := _probes([f for f in files if not _receipts_of(f, receipts)])) < 2
    ):
        return
    heads = {file: head for file in probes if (head := next(_blocks(file, options), None))}
    for a, b in combinations(heads, 2):
        if _disagree(heads[a], heads[b]):
            raise UsageError(
                f"{a} and {b} hold the same channels with different values at the same times, so "
                f"they cannot both be asset {asset!r}. Nothing was ingested. If they are several "
                f'assets, give --asset-pattern "{_pattern(a, b, files)}". If not, give --asset.'
            )


def mixed_assets_warning(
    asset: str,
    files: Sequence[Path],
    added: Collection[Path],
    receipts: Receipts,
    options: ReadOptions,
    by_names: bool,
) -> str | None:
    """What to say if the files that were just added seem to be of another asset than the rest."""
    if len(files) < 2 or not added:
        return None
    timed: dict[str, list[tuple[Path, Group]]] = defaultdict(list)
    untimed: dict[str, list[tuple[Path, Group]]] = defaultdict(list)
    for file in files:
        for receipt in _receipts_of(file, receipts):
            for group in receipt.groups.values():
                kind = timed if receipt.start is None else untimed
                kind[min(group.channels)].append((file, group))

    def warning(a: Path, b: Path, evidence: str) -> str:
        return (
            f"{a} and {b} hold the same channels {evidence}, and both went to asset {asset!r}. If "
            "they are several assets, remove that asset with `rainlake remove`, and ingest with "
            f'--asset-pattern "{_pattern(a, b, files)}". If not, give --asset.'
        )

    pairs = (pair for spans in timed.values() for pair in _simultaneous(spans))
    for a, b in islice((p for p in pairs if p[0] in added or p[1] in added), _MOST_PROBES):
        if not _repeats(a, b, options):
            return warning(a, b, "over the same times")
    for spans in untimed.values() if by_names else ():
        for (a, one), (b, other) in pairwise(spans):
            is_new = a in added or b in added
            if is_new and _are_alike(one.channels, other.channels) and _origin(a) != _origin(b):
                return warning(a, b, "without a clock")
    return None


def _receipts_of(file: Path, receipts: Receipts) -> list[Receipt]:
    return active(receipts.from_source(source_of(file)))


def _blocks(file: Path, options: ReadOptions) -> Iterator[Block]:
    with suppress(DataError):  # its ingest will say what is wrong
        yield from read_file(Source(file, options, lambda _: None))


def _path_without_dates(file: Path) -> list[str]:
    """The parts of its path, with * for whatever names a time or a piece of a recording."""
    path = Path(os.path.abspath(file)).as_posix()
    path = _YEAR_AND_MORE.sub(lambda match: match[1] + "/*" * match[2].count("/"), path)
    return _PERIOD.sub("*", path).split("/")


def _origin(file: Path) -> tuple[str, ...]:
    """What its path says of where it was recorded. A number that ends a name counts files."""
    *folders, name = _path_without_dates(file)
    return *folders, re.sub(r"(^|[-_ ])\d+$", "", name.partition(".")[0])


def _probes(files: Sequence[Path]) -> list[Path]:
    """The first file, and for each level of the paths the first two that part from it there."""
    firsts: dict[tuple[str, ...], Path] = {}
    for file in files:
        firsts.setdefault(tuple(_path_without_dates(file)), file)
    levels: dict[int, dict[tuple[str, ...], Path]] = defaultdict(dict)
    for parts, file in islice(firsts.items(), 1, None):
        level = _shared_start(parts, next(iter(firsts)))
        levels[level].setdefault(parts[: level + 1], file)
    others = [file for level in sorted(levels) for file in islice(levels[level].values(), 2)]
    return [*files[:1], *others][:_MOST_PROBES]


def _shared_start(a: Sequence[str], b: Sequence[str]) -> int:
    pairs = enumerate(zip(a, b, strict=False))
    return next((at for at, (x, y) in pairs if x != y), min(len(a), len(b)))


def _are_alike(a: Collection[str], b: Collection[str]) -> bool:
    """The files of different sensors may each have a channel such as the battery's voltage."""
    return 2 * len(set(a) & set(b)) > max(len(a), len(b))


def _simultaneous(spans: list[tuple[Path, Group]]) -> Iterator[tuple[Path, Path]]:
    """Files that share over half of the shorter span. The one that starts earlier comes first."""
    (file, longest), *rest = sorted(spans, key=lambda span: span[1].first_time)
    for other, group in rest:
        shared = min(longest.last_time, group.last_time) - group.first_time
        shorter = min(each.last_time - each.first_time for each in (longest, group))
        if other != file and 2 * shared > shorter and _are_alike(longest.channels, group.channels):
            yield file, other
        if group.last_time > longest.last_time:
            file, longest = other, group


def _repeats(earlier: Path, later: Path, options: ReadOptions) -> bool:
    """Whether the later file begins with rows of the earlier, as overlapping exports do."""
    if (head := next(_blocks(later, options), None)) is None:
        return False
    verdicts = (_disagree(block, head) for block in _blocks(earlier, options))
    return next((each for each in verdicts if each is not None), True) is False


def _disagree(a: Block, b: Block) -> bool | None:
    """Whether most values at their common times differ by more than rounding. None without any."""
    if a.times is None or b.times is None or not (has_clock(a) and has_clock(b)):
        return None
    _, here, there = np.intersect1d(a.times, b.times, return_indices=True)
    if len(here) < 3 or not _are_alike(a.channels, b.channels):
        return None
    verdicts = []
    for name in a.channels.keys() & b.channels.keys():
        x, y = a.channels[name][here], b.channels[name][there]
        if (known := np.isfinite(x) & np.isfinite(y)).any():
            x, y = x[known], y[known]
            verdicts.append(np.mean(abs(x - y) > 0.01 * np.ptp(x)) > 0.5)
    return bool(2 * sum(verdicts) >= len(verdicts)) if verdicts else None


def _pattern(a: Path, b: Path, files: Sequence[Path]) -> str:
    """An asset pattern that puts these two files into separate assets."""
    root = Path(os.path.commonpath([os.path.abspath(file.parent) for file in files]))
    one, other = _path_without_dates(a), _path_without_dates(b)
    if one == other:  # what looked like a date is all that tells them apart
        one, other = (Path(os.path.abspath(f)).as_posix().split("/") for f in (a, b))
    level = _shared_start(one, other)
    if level < max(len(one), len(other)) - 1:
        return f"{root.name}/{'*/' * (level - len(root.parts))}{{asset}}/**/*"
    words = re.split(_SEPARATOR, one[-1])
    at = min(_shared_start(words, re.split(_SEPARATOR, other[-1])), len(words) - 1) // 2 * 2
    ending = f"{words[at + 1]}*" if at + 1 < len(words) else ""
    # A date has a fixed length, and a * would stop at the first hyphen within it.
    dates = (re.sub(r"\d", "?", match[0]) for match in _PERIOD.finditer(a.name))
    start = re.sub(r"\*", lambda _: next(dates, "*"), "".join(words[:at]))
    return f"{start}{{asset}}{ending}"

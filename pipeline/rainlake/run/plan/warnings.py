"""Warnings about settings and files that are valid, but probably not what the user intended."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, pairwise

from rainlake.conditioning.rectifiers import rectified_channels, remedy
from rainlake.config.patterns import matches
from rainlake.config.schema import Config
from rainlake.lake import paths
from rainlake.life.ignored_keys import ignored_keys
from rainlake.run.plan.asset import Plan
from rainlake.wording import plural

_MEGAPASCAL = re.compile(r"mpa|n/mm(\^?2|²)|-", re.IGNORECASE)


def warnings(config: Config, plans: list[Plan]) -> Iterator[str]:
    """Only of assets that have work, and none is repeated for further channels."""
    if not plans:
        yield "There are no signals yet. Add some with `rainlake ingest`, or give --signals."
    busy = [plan for plan in plans if plan.count or plan.stale]
    yield from islice((each for plan in busy for each in _unscaled(config, plan)), 1)
    yield from islice((each for plan in busy for each in _interleaved(plan)), 1)
    channels = defaultdict(list)
    for plan in busy:
        for name, warning in (*_rectified(config, plan), *_ignored(config, plan)):
            channels[warning].append(f"{plan.ledger.asset}/{name}")
    for warning, (first, *others) in channels.items():
        more = f" and {plural(len(others), 'other channel')}" if others else ""
        yield f"{first}{more}: {warning}"


def _rectified(config: Config, plan: Plan) -> Iterator[tuple[str, str]]:
    asset = plan.ledger.asset
    derived = {each.name: each.expression for each in config.derived if matches(each.assets, asset)}
    for name, operation in rectified_channels(derived).items():
        settings = config.channel(asset, name) if name in plan.channels else None
        if settings and (settings.assessment.curve or settings.models):
            warning = (
                f"`{operation}` rectifies the signal. A load that changes its sign loses up to "
                f"half of its range, so the damage may be far too low. {remedy(operation)}"
            )
            yield name, warning


def _ignored(config: Config, plan: Plan) -> Iterator[tuple[str, str]]:
    for name in sorted(plan.channels):
        settings = config.channel(plan.ledger.asset, name)
        spectral = ["spectral"] if settings.conditioning.spectral else []
        for section in (*settings.models, *spectral):
            own = settings.models.get(section, {})
            if ignored := ignored_keys(settings.assessment, section, own):
                yield name, f"the model of [channels.{section}] ignores {ignored}."


def _unscaled(config: Config, plan: Plan) -> Iterator[str]:
    asset = plan.ledger.asset
    for names, units in plan.columns:
        for name, stated in zip(names, units, strict=True):
            settings = config.channel(asset, name)
            unit, assessment = settings.unit or stated, settings.assessment
            unscaled = assessment.curve and "scale" not in assessment.model_fields_set
            if unscaled and unit and not _MEGAPASCAL.fullmatch(unit):
                yield (
                    f"{asset}/{name} is in {unit} and has a curve but no scale, so its values are "
                    "taken as MPa. Set scale. If the values are in MPa, set scale = 1."
                )


def _interleaved(plan: Plan) -> Iterator[str]:
    """Two sensors in folders of an unknown key would become one history."""
    files = plan.ledger.files
    for counted, *_ in plan.count.values():
        ordered = sorted(
            counted.files, key=lambda path: (files[path].channels, files[path].first_time)
        )
        for a, b in pairwise(ordered):
            if files[a].channels == files[b].channels and files[b].first_time < files[a].last_time:
                one, other = paths.partition_values(a), paths.partition_values(b)
                if keys := paths.other_keys(k for k in one.keys() & other if one[k] != other[k]):
                    yield (
                        f"{a} and {b} overlap in time, and are counted as one history. If the "
                        f"{keys[0]}= folders identify different sensors, give their columns "
                        "different names."
                    )

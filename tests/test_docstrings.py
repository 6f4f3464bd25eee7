"""The examples in docstrings run as they are written."""

import doctest
from importlib import import_module
from pathlib import Path

import pytest

import rainlake

PACKAGE = Path(rainlake.__file__).parent
MODULES = [
    ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts)
    for file in sorted(PACKAGE.rglob("*.py"))
    if ">>> " in file.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("name", MODULES)
def test_examples(name):
    result = doctest.testmod(import_module(name), extraglobs={"rainlake": rainlake})
    assert result.attempted and not result.failed

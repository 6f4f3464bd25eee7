"""Every public name is documented, and the examples in docstrings run as they are written."""

import contextlib
import dataclasses
import doctest
import inspect
import pydoc
import re
from functools import cached_property
from importlib import import_module
from pathlib import Path

import pytest

import rainlake
from rainlake.config.reading import ReadOptions
from rainlake.parameters import Parameters
from release.test_surface import RESULTS

PACKAGE = Path(rainlake.__file__).parent
MODULES = [
    ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts)
    for file in sorted(PACKAGE.rglob("*.py"))
    if ">>> " in file.read_text(encoding="utf-8")
]


def run(example, names):
    """Run a doctest, and return the names that it defined."""
    example.globs = {**example.globs, "rainlake": rainlake, **names}
    output = []
    result = doctest.DocTestRunner().run(example, out=output.append, clear_globs=False)
    assert not result.failed, "".join(output)
    return example.globs


@pytest.fixture(scope="module")
def example_lake(tmp_path_factory):
    """The folder and the lake of the example of `Lake`, which the other examples share."""
    folder = tmp_path_factory.mktemp("examples")
    with contextlib.chdir(folder):
        [example] = doctest.DocTestFinder(recurse=False).find(rainlake.Lake)
        return folder, run(example, {})["lake"]


def test_examples(example_lake):
    folder, lake = example_lake
    with contextlib.chdir(folder):
        for module in map(import_module, MODULES):
            examples = [each for each in doctest.DocTestFinder().find(module) if each.examples]
            assert examples, module
            for example in examples + cached_examples(module):
                if example.name != "rainlake.facade.Lake":
                    run(example, {"lake": lake})


def cached_examples(module):
    """Whether doctest finds those of a cached property depends on the version of Python."""
    return [
        doctest.DocTestParser().get_doctest(member.__doc__ or "", {}, name, module.__file__, 0)
        for kind in vars(module).values()
        if inspect.isclass(kind) and kind.__module__ == module.__name__
        for name, member in vars(kind).items()
        if isinstance(member, cached_property)
    ]


def public_names():
    for thing in [*(getattr(rainlake, name) for name in rainlake.__all__), *RESULTS]:
        yield thing.__name__, thing
        for base in getattr(thing, "__mro__", ()):
            for name in vars(base) if base.__module__.startswith("rainlake.") else ():
                member = inspect.getattr_static(thing, name)
                if name.startswith(("_", "model_")):
                    continue
                if isinstance(member, property | cached_property):
                    yield f"{thing.__name__}.{name}", member
                elif inspect.isroutine(member):
                    yield f"{thing.__name__}.{name}", getattr(thing, name)


def arguments(thing):
    if dataclasses.is_dataclass(thing):
        return [field.name for field in dataclasses.fields(thing) if field.name[0] != "_"]
    if not callable(thing) or thing in (rainlake.Cycles, *RESULTS):
        return []
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return []
    return [name for name in inspect.signature(thing).parameters if name != "self"]


def described(thing):
    return re.findall(r"^    (\w+): \S", inspect.cleandoc(thing.__doc__ or ""), re.MULTILINE)


def test_every_public_name_has_its_arguments_its_result_and_an_example():
    lacking = []
    for name, thing in public_names():
        text = thing.__doc__ or ""
        lacking += [f"{name}: {each}" for each in arguments(thing) if each not in described(thing)]
        if ">>> " not in text:
            lacking.append(f"{name}: an example")
        returns = inspect.isroutine(thing) and getattr(thing, "__annotations__", {}).get("return")
        if returns and "Returns" not in text:
            lacking.append(f"{name}: what it returns")
    assert lacking == []


def subclasses(kind):
    return [found for each in kind.__subclasses__() for found in (each, *subclasses(each))]


def test_every_set_of_parameters_shows_and_describes_each_key_once():
    for kind in subclasses(Parameters):
        if not kind.__name__.startswith("_"):
            keys = list(kind.model_fields)
            assert described(kind) == keys, kind
            assert list(inspect.signature(kind).parameters) == keys, kind


def test_help_shows_the_keys_of_a_class_that_has_been_used():
    rainlake.Crack(c=1e-11, m=3, initial_size=0.001, geometry_factor=1.12)
    text = pydoc.render_doc(rainlake.Crack, renderer=pydoc.plaintext)
    assert "initial_size: The crack size a at the start, in metres." in text
    assert str(inspect.signature(rainlake.Crack)).startswith("(*, c, m, initial_size, toughness=")


def test_ingest_describes_every_reading_option():
    assert set(ReadOptions.model_fields) <= set(described(rainlake.Lake.ingest))

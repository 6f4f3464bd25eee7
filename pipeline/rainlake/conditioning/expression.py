"""Arithmetic over channels.

Python's parser reads the text, and nothing executes it: each node that is allowed becomes a call
of a NumPy function, and any other is refused.
"""

import ast
import inspect
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rainlake.conditioning.forms import (
    calibration,
    elasticity,
    positions,
    rosettes,
    sections,
    von_mises,
)
from rainlake.conditioning.forms.arguments import Gauges, Numbers
from rainlake.conditioning.interpolation import Method
from rainlake.errors import UsageError, nearest

MAX_LENGTH = 2000

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_FORMS = calibration, elasticity, positions, rosettes, sections, von_mises
"""Each public function of these modules is also a function of expressions."""
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{n: getattr(np, n) for n in ("abs", "sqrt", "exp", "log", "log10", "hypot", "radians")},
    **{n: getattr(np, n) for n in ("sin", "cos", "tan", "atan2")},
    "min": np.minimum,
    "max": np.maximum,
    **{
        name: function
        for forms in _FORMS
        for name, function in inspect.getmembers(forms, inspect.isfunction)
        if function.__module__ == forms.__name__ and not name.startswith("_")
    },
}
_ANGLES = ("yaw", "heading", "direction")
"""The arguments in which a channel is read as if it stood in `angle()`."""


class Reading(NamedTuple):
    """A channel, and how it is read between its samples."""

    channel: str
    method: Method = "linear"


_Term = Callable[[Mapping[Reading, NDArray]], Any]


class Expression:
    """A channel is a bare name, or any name in quotes. `readings` are in the order of the text."""

    def __init__(self, text: str) -> None:
        self.readings: list[Reading] = []
        self._uses = 0  # of channels, with repeats
        if len(text) > MAX_LENGTH:
            raise UsageError(
                f"an expression may have at most {MAX_LENGTH} characters, not {len(text)}"
            )
        # Backslashes are common in channel names, and line breaks in long formulas.
        self._text = " ".join(text.strip().replace("\\", "\\\\").splitlines())
        try:
            self._term = self._compile(ast.parse(self._text, mode="eval").body)
            if self.readings:  # so that a wrong table or constant fails here, and not in a run
                self(dict.fromkeys(self.readings, np.empty(0)))
        except SyntaxError as error:
            hint = (
                "Put a channel's name in quotes if the name contains spaces or special characters."
            )
            raise UsageError(f"cannot read {text!r}: {error.msg}. {hint}") from None
        except (RecursionError, MemoryError, OverflowError):
            raise UsageError(
                "the expression is too large. Split it into several derived channels"
            ) from None
        if not self.inputs:
            raise UsageError(f"{text!r} uses no channel")

    @property
    def inputs(self) -> set[str]:
        return {each.channel for each in self.readings}

    def __call__(self, channels: Mapping[Reading, NDArray]) -> NDArray:
        """In float64, and missing wherever an input is."""
        inputs = {each: channels[each].astype(np.float64, copy=False) for each in self.readings}
        known = np.logical_and.reduce([np.isfinite(values) for values in inputs.values()])
        with np.errstate(all="ignore"):
            return np.where(known, self._term(inputs), np.nan)

    def _compile(self, node: ast.expr, between: Method = "linear") -> _Term:
        """`between` is how a channel is read, here and in the terms of a sum."""
        match node:
            case ast.Name(id="pi"):
                return lambda _: np.float64(np.pi)
            case ast.Name() | ast.Constant(value=str()):
                return self._read(node, between)
            case ast.Call(func=ast.Name(id="hold" | "angle" as method), args=arguments):
                match arguments:
                    case [ast.Name() | ast.Constant(value=str())] if not node.keywords:
                        return self._read(arguments[0], "hold" if method == "hold" else "angle")
                raise UsageError(f"{method} takes the name of one channel, as in {method}(yaw)")
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                number = np.float64(value)
                return lambda _: number
            case ast.UnaryOp(op=operator, operand=operand) if type(operator) in _OPERATORS:
                return _call(_OPERATORS[type(operator)], [self._compile(operand, between)], {})
            case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
                between = between if isinstance(operator, ast.Add | ast.Sub) else "linear"
                terms = [self._compile(left, between), self._compile(right, between)]
                return _call(_OPERATORS[type(operator)], terms, {})
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=keywords):
                named = {str(keyword.arg): keyword.value for keyword in keywords}
                return self._apply(_function(name, len(arguments), named), arguments, named)
            case ast.List():
                raise UsageError(
                    f"the list {self._source(node)} is not allowed here. "
                    "Only a function that takes a table or several gauges takes a list"
                )
        raise UsageError(
            f"{self._source(node)!r} is not allowed in an expression. "
            "It may have numbers, channels, + - * / ** and the listed functions"
        )

    def _read(self, node: ast.expr, method: Method) -> _Term:
        # From the text, since the parser turns a µ in a bare name into another letter.
        name = str(node.value) if isinstance(node, ast.Constant) else self._source(node)
        self._uses += 1
        if (reading := Reading(name, method)) not in self.readings:
            self.readings.append(reading)
        return lambda channels: channels[reading]

    def _apply(
        self, function: Callable[..., Any], arguments: list[ast.expr], named: dict[str, ast.expr]
    ) -> _Term:
        if isinstance(function, np.ufunc):
            return _call(function, [self._compile(node) for node in arguments], {})
        parameters = inspect.signature(function).parameters
        nodes = dict(zip(parameters, arguments, strict=False)) | named
        terms = {n: self._argument(function.__name__, parameters[n], nodes[n]) for n in nodes}
        return _call(function, [], terms)

    def _argument(self, function: str, parameter: inspect.Parameter, node: ast.expr) -> _Term:
        if parameter.annotation not in (Numbers, Gauges):
            return self._compile(node, "angle" if parameter.name in _ANGLES else "linear")
        place = f"{parameter.name} in {function}"
        if not isinstance(node, ast.List):
            raise UsageError(f"{place} must be a list in square brackets, not {self._source(node)}")
        uses, items = self._uses, [self._compile(item) for item in node.elts]
        if parameter.annotation == Numbers and self._uses > uses:
            raise UsageError(f"{place} must be a list of numbers, with no channel in it")
        return lambda channels: [item(channels) for item in items]

    def _source(self, node: ast.expr) -> str:
        return ast.get_source_segment(self._text, node) or ""


def _call(function: Callable[..., Any], terms: list[_Term], named: dict[str, _Term]) -> _Term:
    return lambda channels: function(
        *[term(channels) for term in terms], **{k: term(channels) for k, term in named.items()}
    )


def _function(name: str, arguments: int, named: Mapping[str, object]) -> Callable[..., Any]:
    if name not in FUNCTIONS:
        raise UsageError(
            f"there is no function {name!r}. {nearest(name, [*FUNCTIONS, 'hold', 'angle'])}"
        )
    function = FUNCTIONS[name]
    if isinstance(function, np.ufunc):
        if named or arguments != function.nin:
            raise UsageError(f"{name} takes {function.nin} unnamed arguments")
        return function
    signature = inspect.signature(function)
    try:
        signature.bind(*range(arguments), **named)
    except TypeError as error:
        raise UsageError(f"{name}({', '.join(signature.parameters)}): {error}") from None
    return function

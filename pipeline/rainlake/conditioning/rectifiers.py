"""Finds the derived channels that lose the sign of their load, and so a part of its range."""

import ast
from collections.abc import Mapping

_ROSETTES = {f"rosette_{angle}_{end}" for angle in (45, 60) for end in ("max", "min")}
_RECTIFIERS = {"abs", "hypot", "sqrt", "max", "min", *_ROSETTES}


def rectified_channels(expressions: Mapping[str, str]) -> dict[str, str]:
    """The operation that rectifies each channel which has one.

    The expressions must be valid ones, and each may use the channels before it.
    """
    found: dict[str, str] = {}
    for name, text in expressions.items():
        line = " ".join(text.strip().replace("\\", "\\\\").splitlines())  # as `Expression` reads it
        if operation := _outermost(ast.parse(line, mode="eval").body, line, found):
            found[name] = operation
    return found


def remedy(operation: str) -> str:
    if operation in _ROSETTES:
        return f"Use {operation.rpartition('_')[0]}_signed, which keeps the sign."
    return "Assess a signed stress, such as bending(...) at each point of the section."


def _outermost(root: ast.expr, text: str, channels: Mapping[str, str]) -> str | None:
    """Looks through constant factors and terms, and through sums whose terms are all rectified."""
    found, waiting = None, [root]
    while waiting:
        node = waiting.pop()
        match node:
            case ast.Call(func=ast.Name(id=name)) if name in _RECTIFIERS:
                found = name
            case ast.BinOp(op=ast.Pow(), right=ast.Constant(value=int() | float() as power)) if (
                power % 2 != 1
            ):
                found = f"** {power}"
            case ast.Name() | ast.Constant():
                quoted = node.value if isinstance(node, ast.Constant) else None
                if not (found := channels.get(str(quoted or ast.get_source_segment(text, node)))):
                    return None
            case _:
                parts = [part for part in _operands(node) if _varies(part)]
                is_sum = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add)
                if len(parts) > 1 and not is_sum:
                    return None
                waiting += parts
    return found


def _operands(node: ast.expr) -> list[ast.expr]:
    if isinstance(node, ast.Call):
        return [*node.args, *(keyword.value for keyword in node.keywords)]
    return [child for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]


def _varies(root: ast.expr) -> bool:
    """Whether this part of an expression uses a channel."""
    waiting = [root]
    while waiting:
        match node := waiting.pop():
            case ast.Name(id=name) if name != "pi":
                return True
            case ast.Constant(value=str()):
                return True
        waiting += _operands(node)
    return False

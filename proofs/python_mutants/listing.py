"""Lists the mutants of a file: each operator and constant, changed to its nearest neighbours."""

import ast
from collections import Counter
from collections.abc import Iterator
from copy import copy
from typing import Any, NamedTuple

from proofs.claims import Mutant

_OPERATORS: dict[type, tuple[type, ...]] = {
    ast.Add: (ast.Sub,),
    ast.Sub: (ast.Add,),
    ast.Mult: (ast.Add,),
    ast.Div: (ast.Mult,),
    ast.FloorDiv: (ast.Mult,),
    ast.Mod: (ast.FloorDiv,),
    ast.Pow: (ast.Mult,),
    ast.LShift: (ast.RShift,),
    ast.RShift: (ast.LShift,),
    ast.BitAnd: (ast.BitOr,),
    ast.BitOr: (ast.BitAnd,),
    ast.BitXor: (ast.BitOr,),
    ast.And: (ast.Or,),
    ast.Or: (ast.And,),
    ast.Lt: (ast.LtE, ast.GtE),
    ast.LtE: (ast.Lt, ast.Gt),
    ast.Gt: (ast.GtE, ast.LtE),
    ast.GtE: (ast.Gt, ast.Lt),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
}
_PAIRS = [
    ("min", "max"),
    ("any", "all"),
    ("every", "some"),
    ("larger", "smaller"),
    ("bisect_left", "bisect_right"),
    ("union", "intersection"),
    ("issubset", "issuperset"),
]
_OPPOSITES = dict(_PAIRS) | {b: a for a, b in _PAIRS}
"""Operators that are written as functions."""
_HOMES = {
    **dict.fromkeys(("every", "some"), "railkernel.reference.logic"),
    **dict.fromkeys(("larger", "smaller"), "railkernel.reference.zones.rules"),
    **dict.fromkeys(("bisect_left", "bisect_right"), "bisect"),
}
_UNRUN = ("annotation", "returns", "bases", "decorator_list")


class _Whole(Mutant):
    """A fault whose `new` is the whole file."""

    def applied_to(self, source: str) -> str:
        return self.new


class Edit(NamedTuple):
    """One mutant of a file under `pylib/railkernel`."""

    file: str
    name: str
    """Its function and its text before and after. It stays the same when other code moves."""
    function: str | None
    """The outermost function around it, such as `Row.on`; `None` for what runs on import."""
    lines: range
    """Those of that function, or else its own."""
    source: str
    """The file with the edit, and with every line in its place."""
    needs: str = ""
    """An import that the edit may need. It is the last line of `source`."""

    @property
    def mutant(self) -> Mutant:
        return _Whole(self.file, self.name, self.source)


def edits_of(file: str, source: str) -> list[Edit]:
    found: list[Edit] = []
    seen: Counter[str] = Counter()
    for node, around, scope, function in _nodes(ast.parse(source), [], None, None):
        for changed in _variants(node):
            old, new = _shown(node, changed, around)
            name = f"{'.'.join(scope) or 'module'}: {old} => {new}"
            seen[name] += 1
            name += f" ({seen[name]})" * (seen[name] > 1)
            extent: Any = function or node
            first = min(it.lineno for it in (extent, *getattr(extent, "decorator_list", ())))
            lines, mutated = range(first, extent.end_lineno + 1), _spliced(source, node, changed)
            needs = _import_for(changed)
            found.append(
                Edit(file, name, function and ".".join(scope), lines, mutated + needs, needs)
            )
    return found


def _import_for(changed: Any) -> str:
    """Without it, a mutant would be caught for a name that is not defined."""
    is_foreign = isinstance(changed, ast.Name) and changed.id in _HOMES
    return f"from {_HOMES[changed.id]} import {changed.id}\n" if is_foreign else ""


def _nodes(
    node: Any, scope: list[str], function: Any, around: Any
) -> Iterator[tuple[Any, Any, list[str], Any]]:
    """Each node that is run, with its parent, its scope and its outermost function."""
    is_text = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    if is_text or isinstance(node, ast.JoinedStr):
        return
    yield node, around, scope, function
    is_outermost = function is None and isinstance(node, ast.FunctionDef | ast.ClassDef)
    for field, value in ast.iter_fields(node):
        enters = is_outermost and field == "body" and isinstance(node, ast.FunctionDef)
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST) and field not in _UNRUN:
                inner = [*scope, node.name] if is_outermost else scope
                yield from _nodes(child, inner, node if enters else function, node)


def _variants(node: Any) -> Iterator[Any]:
    def with_(**fields: Any) -> Any:
        changed = copy(node)
        vars(changed).update(fields)
        return changed

    match node:
        case ast.BinOp() | ast.BoolOp() | ast.AugAssign():
            yield from (with_(op=other()) for other in _OPERATORS.get(type(node.op), ()))
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitAnd | ast.BitOr):
                yield from (node.left, node.right)
        case ast.Compare(ops=operators):
            for index, operator in enumerate(operators):
                for other in _OPERATORS[type(operator)]:
                    yield with_(ops=[*operators[:index], other(), *operators[index + 1 :]])
        case ast.UnaryOp(operand=operand) | ast.Call(ast.Name("no" | "abs"), [operand]):
            yield operand
        case ast.Name(name, ast.Load()) if name in _OPPOSITES:
            yield with_(id=_OPPOSITES[name])
        case ast.Attribute(attr=name) if name in _OPPOSITES:
            yield with_(attr=_OPPOSITES[name])
        case ast.Constant(bool(value)):
            yield with_(value=not value)
        case ast.Constant(int(value) | float(value)):
            yield from (with_(value=value + step) for step in (1, -1))
        case ast.Constant(str(value)):
            yield with_(value=value + "?")


def _shown(node: Any, changed: Any, around: Any) -> tuple[str, str]:
    """The text before and after. A lone name or constant is shown in its surroundings."""
    if not isinstance(node, ast.Name | ast.Constant) or isinstance(around, ast.arguments):
        return ast.unparse(node), ast.unparse(changed)
    other = copy(around)
    for field, value in ast.iter_fields(around):
        if value is node:
            setattr(other, field, changed)
        elif isinstance(value, list):
            setattr(other, field, [changed if it is node else it for it in value])
    return ast.unparse(around).partition("\n")[0], ast.unparse(other).partition("\n")[0]


def _spliced(source: str, node: Any, changed: Any) -> str:
    lines = source.encode().splitlines(keepends=True)
    before: bytes = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
    after: bytes = lines[node.end_lineno - 1][node.end_col_offset :]
    after += b"".join(lines[node.end_lineno :])
    text: str = ast.unparse(changed) + "\n" * (node.end_lineno - node.lineno)
    return before.decode() + (text if isinstance(node, ast.stmt) else f"({text})") + after.decode()

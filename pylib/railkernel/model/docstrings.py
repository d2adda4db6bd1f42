"""The docstrings that stand under the fields of a class, which Python does not keep."""

import ast
import inspect
import textwrap
from itertools import pairwise

from pydantic import BaseModel


def field_docstrings(model: type) -> dict[str, str]:
    """Those of a class and its bases, by field. A class whose source is not at hand has none."""
    docstrings = {}
    owners = [it for it in model.__mro__ if issubclass(it, BaseModel) and it is not BaseModel]
    for owner in reversed(owners):
        try:
            (definition,) = ast.parse(textwrap.dedent(inspect.getsource(owner))).body
        except (OSError, TypeError, SyntaxError):
            continue
        for statements in pairwise(getattr(definition, "body", ())):
            match statements:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(ast.Constant(str(text))):
                    docstrings[name] = inspect.cleandoc(text)
    return docstrings

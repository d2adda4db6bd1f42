"""The syntax tree of a rules file, and the flat list of nodes from which it is built."""

from collections.abc import Iterable
from typing import NamedTuple, Self

Entry = tuple[str, str | int, int, int]
"""A node: its kind; a token's text or a tree's number of children; its line and its column."""


class Token(str):
    """A word of the text, with the name of its terminal in the grammar, and its place."""

    type: str
    line: int
    column: int

    @classmethod
    def at(cls, kind: str, text: str, line: int, column: int) -> Self:
        """The token of this kind that begins at this place."""
        token = cls(text)
        token.type, token.line, token.column = kind, line, column
        return token


class Tree(NamedTuple):
    """A phrase of the text: the name of its rule in the grammar, its parts, and its place."""

    data: str
    children: "list[Tree | Token]"
    line: int
    column: int


Node = Tree | Token


def statements_of(entries: Iterable[Entry]) -> list[Tree]:
    """The trees of a list in which each node follows its children."""
    built: list[Node] = []
    for kind, content, line, column in entries:
        if isinstance(content, str):
            built.append(Token.at(kind, content, line, column))
        else:
            first = len(built) - content
            built[first:] = [Tree(kind, built[first:], line, column)]
    return [node for node in built if isinstance(node, Tree)]


def subtrees(tree: Tree) -> list[Tree]:
    """The children of a node that are not tokens."""
    return [child for child in tree.children if isinstance(child, Tree)]


def tokens(tree: Tree) -> list[Token]:
    """The children of a node that are tokens."""
    return [child for child in tree.children if isinstance(child, Token)]


def place_of(node: Node) -> str:
    """The line and column of a node, for an error message."""
    return f"line {node.line}, column {node.column}"

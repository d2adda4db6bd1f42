"""Reads one function of LLVM IR as blocks of instructions, in an order in which they can run."""

import re
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

NAME = r'(?:[-\w.$]+|"[^"]*")'
# These only advise the optimiser. Any other metadata stays in the text, which nothing then reads.
_ADVICE = re.compile(r", !(?:dbg|prof|unpredictable|noalias|alias\.scope) !\d+| #\d+")


class Untranslatable(Exception):
    """The IR has something whose meaning the translator does not know. That fails the proof."""


class Function(NamedTuple):
    parameters: list[str]
    blocks: dict[str, list[str]]
    """By their labels, each after all that lead to it."""


def read_function(module: str, name: str) -> Function:
    # LLVM merges functions that are the same.
    if alias := re.search(rf"^@{name} = .* alias .* @(\w+)$", module, re.MULTILINE):
        return read_function(module, alias[1])
    found = re.search(rf"^define [^@\n]*void @{name}\((.*)\).* {{\n((?s:.*?))^}}", module, re.M)
    if not found:
        raise Untranslatable(f"there is no function {name}")
    blocks: dict[str, list[str]] = {}
    body = re.sub(r"\n +(?=i\d+ -?\d+, label |\])", " ", found[2])
    for line in body.splitlines():
        if label := re.match(rf"({NAME}):", line):
            block = blocks[f"%{label[1]}"] = []
        elif line.strip() and not line.lstrip().startswith(";"):
            block.append(_ADVICE.sub("", line.strip()))
    sources: dict[str, list[str]] = {label: [] for label in blocks}
    for source, instructions in blocks.items():
        for target in re.findall(rf"label (%{NAME})", instructions[-1]):
            sources[target].append(source)
    if not all(list(sources.values())[1:]):
        raise Untranslatable(f"{name} has a block that nothing leads to")
    try:
        ordered = {label: blocks[label] for label in TopologicalSorter(sources).static_order()}
    except CycleError:
        raise Untranslatable(f"{name} has a loop") from None
    return Function(re.findall(rf"%{NAME}", found[1]), ordered)

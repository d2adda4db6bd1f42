"""Runs a function of LLVM IR on terms, along all of its paths at once.

It knows the instructions that `_FORMS` spells out, flags and attributes included, and no others.
"""

import re
import struct
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import z3

from proofs.rust import floats
from proofs.rust.integers import BITWISE, Integers, Outcome, Wholes
from proofs.rust.ir import NAME, Function, Untranslatable


class Register(NamedTuple):
    """`poison` is the condition under which it has no value; `None` if it always has one."""

    value: Any
    poison: Any = None


class Run(NamedTuple):
    outputs: list[Any]
    trouble: Any
    """The condition under which it panics, has undefined behaviour, or gives poison."""


def _either(conditions: Iterable[Any]) -> Any:
    given = [condition for condition in conditions if condition is not None]
    return z3.Or(given) if len(given) > 1 else next(iter(given), None)


def _chosen(condition: Any, a: Register, b: Register) -> Register:
    if isinstance(a.value, tuple):
        value = tuple(z3.If(condition, *pair) for pair in zip(a.value, b.value, strict=True))
    else:
        value = z3.If(condition, a.value, b.value)
    if a.poison is None and b.poison is None:
        return Register(value)
    poisons = (False if it.poison is None else it.poison for it in (a, b))
    return Register(value, z3.If(condition, *poisons))


def run(function: Function, model: Wholes, inputs: Sequence[Any], zeros: Sequence[Any]) -> Run:
    """The parameters are the inputs, and then pointers to outputs that start as `zeros`."""
    state = _State(model)
    pointers = function.parameters[len(inputs) :]
    state.registers = dict(
        zip(function.parameters[: len(inputs)], map(Register, inputs), strict=True)
    )
    state.memory = dict(zip(pointers, zeros, strict=True))
    for label, instructions in function.blocks.items():
        state.enter(label)
        # A panic is a call that does not return. What leads up to it there does not matter.
        for instruction in ["unreachable"] if instructions[-1] == "unreachable" else instructions:
            state.execute(instruction)
    return Run([state.memory[it] for it in pointers], _either([z3.BoolVal(False), *state.troubles]))


class _State:
    def __init__(self, model: Wholes) -> None:
        self.model = model
        self.registers: dict[str, Register] = {}
        self.memory: dict[str, Any] = {}
        self.troubles: list[Any] = []
        self._edges: dict[str, dict[str, Any]] = {}

    def enter(self, label: str) -> None:
        self._label, self._entries = label, self._edges.get(label, {})
        self._is_reached = _either(self._entries.values()) if self._entries else z3.BoolVal(True)

    def execute(self, instruction: str) -> None:
        target, _, text = instruction.rpartition(" = ")
        for pattern, method in _FORMS:
            if found := pattern.fullmatch(text):
                result = method(self, *found.groups())
                if target:
                    self.registers[target] = result
                return
        raise Untranslatable(instruction)

    def _forbid(self, condition: Any) -> None:
        if condition is not None:
            self.troubles.append(z3.And(self._is_reached, condition))

    def _defined(self, register: Register) -> Any:
        self._forbid(register.poison)
        return register.value

    def _read(self, kind: str, text: str) -> Register:
        if text in self.registers:
            return self.registers[text]
        if text in ("poison", "undef"):
            return Register(self._unknown(kind), z3.BoolVal(True))
        if kind == "i1" and text in ("true", "false"):
            return Register(z3.BoolVal(text == "true"))
        if kind == "double" and re.fullmatch(r"0x[0-9A-F]{16}", text):
            return Register(floats.constant(struct.unpack(">d", bytes.fromhex(text[2:]))[0]))
        if kind == "double" and re.fullmatch(r"-?\d\.\d+e[-+]\d+", text):
            return Register(floats.constant(float(text)))
        if kind[0] == "i" and re.fullmatch(r"-?\d+", text):
            return Register(self.model.constant(int(text), int(kind[1:])))
        raise Untranslatable(f"the operand {kind} {text}")

    def _unknown(self, kind: str) -> Any:
        if kind == "double":
            return z3.FreshConst(floats.SORT, "frozen")
        return z3.FreshBool("frozen") if kind == "i1" else self.model.unknown(int(kind[1:]))

    def _integers(self, kind: str) -> Integers:
        return Integers(self.model, int(kind[1:]))

    def _number(self, kind: str, register: Register) -> Any:
        """A single bit is kept as a truth value."""
        if kind != "i1":
            return register.value
        return z3.If(register.value, self.model.constant(1, 1), self.model.constant(0, 1))

    def _result(self, kind: str, outcome: Outcome, *operands: Register) -> Register:
        value, poisons = outcome
        if kind == "i1" and not z3.is_bool(value):
            value = value != 0
        return Register(value, _either([*poisons, *(it.poison for it in operands)]))

    def binary(self, name: str, flags: str, kind: str, *texts: str) -> Register:
        a, b = (self._read(kind, text) for text in texts)
        if kind == "i1" and name in BITWISE and not flags:
            connective = {"and": z3.And, "or": z3.Or, "xor": z3.Xor}[name]
            return self._result(kind, (connective(a.value, b.value), []), a, b)
        numbers = self._number(kind, a), self._number(kind, b)
        return self._result(kind, self._integers(kind).binary(name, flags.split(), *numbers), a, b)

    def division(self, name: str, flags: str, kind: str, *texts: str) -> Register:
        a, b = (self._read(kind, text) for text in texts)
        # LLVM may take a poisoned dividend for the one that overflows.
        numbers = self._defined(a) if name[0] == "s" else a.value, self._defined(b)
        outcome, is_undefined = self._integers(kind).divided(name, flags.split(), *numbers)
        self._forbid(is_undefined)
        return self._result(kind, outcome, a)

    def comparison(self, flags: str, predicate: str, kind: str, *texts: str) -> Register:
        a, b = (self._read(kind, text) for text in texts)
        numbers = self._number(kind, a), self._number(kind, b)
        outcome = self._integers(kind).compared(predicate, flags.split(), *numbers)
        return self._result("i1", outcome, a, b)

    def conversion(self, name: str, flags: str, kind: str, text: str, wanted: str) -> Register:
        a, width = self._read(kind, text), int(wanted[1:])
        outcome = self._integers(kind).converted(name, flags.split(), self._number(kind, a), width)
        return self._result(wanted, outcome, a)

    def float_binary(self, name: str, *texts: str) -> Register:
        a, b = (self._read("double", text) for text in texts)
        compute = floats.computed if name in floats.OPERATIONS else floats.compared
        return self._result("double", (compute(name, a.value, b.value), []), a, b)

    def negation(self, text: str) -> Register:
        a = self._read("double", text)
        return Register(z3.fpNeg(a.value), a.poison)

    def selection(self, flag: str, kind: str, first: str, second: str) -> Register:
        condition = self._read("i1", flag)
        chosen = _chosen(condition.value, self._read(kind, first), self._read(kind, second))
        return Register(chosen.value, _either([chosen.poison, condition.poison]))

    def freezing(self, kind: str, text: str) -> Register:
        value, poison = self._read(kind, text)
        return Register(value if poison is None else z3.If(poison, self._unknown(kind), value))

    def phi(self, kind: str, listed: str) -> Register:
        (last, _), *others = re.findall(rf"\[ {_VALUE}, (%{NAME}) \]", listed)
        result = self._read(kind, last)
        for text, source in others:
            result = _chosen(self._entries[source], self._read(kind, text), result)
        return result

    def extraction(self, text: str, index: str) -> Register:
        pair = self._read("pair", text)
        return Register(pair.value[int(index)], pair.poison)

    def _promised(self, kind: str, attributes: str, register: Register) -> Register:
        """A value outside a stated range is poison, and `noundef` forbids poison."""
        for first, end in re.findall(r"range\(i\d+ (-?\d+), (-?\d+)\)", attributes):
            is_outside = self._integers(kind).is_outside_range(register.value, int(first), int(end))
            register = Register(register.value, _either([register.poison, is_outside]))
        return Register(self._defined(register)) if "noundef" in attributes else register

    def intrinsic(self, attributes: str, gives: str, name: str, kind: str, listed: str) -> Register:
        given = re.findall(rf"{_TYPE} {_ATTRIBUTES}{_VALUE}", listed)
        operands = [self._promised(of, said, self._read(of, text)) for of, said, text in given]
        values = [operand.value for operand in operands]
        outcome: Outcome
        if kind == "i1":
            raise Untranslatable(f"llvm.{name} on a single bit")
        if (name, kind) == ("fabs", "f64"):
            outcome = z3.fpAbs(*values), []
        elif re.fullmatch(r"[su](add|sub|mul)\.with\.overflow", name):
            integers = self._integers(kind)
            wrapped, _ = integers.binary(name[1:4], (), *values)
            outcome = (wrapped, integers.overflows(name[1:4], name[0], *values)), []
        elif kind == gives:
            outcome = self._integers(kind).intrinsic(name, *values)
        else:
            raise Untranslatable(f"llvm.{name}.{kind}")
        return self._promised(gives, attributes, self._result(gives, outcome, *operands))

    def assumption(self, text: str) -> None:
        self._forbid(z3.Not(self._defined(self._read("i1", text))))

    def store(self, kind: str, text: str, pointer: str) -> None:
        if pointer not in self.memory:
            raise Untranslatable(f"a store to {pointer}")
        value = self._defined(self._read(kind, text))
        self.memory[pointer] = z3.If(self._is_reached, value, self.memory[pointer])

    def jump(self, target: str, condition: Any = None) -> None:
        taken = self._is_reached if condition is None else z3.And(self._is_reached, condition)
        entries = self._edges.setdefault(target, {})
        entries[self._label] = _either([entries.get(self._label), taken])

    def branch(self, flag: str, first: str, second: str) -> None:
        condition = self._defined(self._read("i1", flag))
        self.jump(first, condition)
        self.jump(second, z3.Not(condition))

    def switch(self, kind: str, text: str, otherwise: str, listed: str) -> None:
        value, matches = self._defined(self._read(kind, text)), [z3.BoolVal(False)]
        for number, target in re.findall(rf"(-?\d+), label (%{NAME})", listed):
            matches.append(value == self._read(kind, number).value)
            self.jump(target, matches[-1])
        self.jump(otherwise, z3.Not(_either(matches)))

    def unreachable(self) -> None:
        self.troubles.append(self._is_reached)

    def nothing(self) -> None:
        pass


_INTEGER, _TYPE = r"(i\d+)", r"(i\d+|double)"
_VALUE, _LABEL = rf"(%{NAME}|[-+\w.]+)", rf"label (%{NAME})"
_ATTRIBUTES = r"((?:noundef |range\(i\d+ -?\d+, -?\d+\) )*)"
_CALL = "(?:tail )?call"
_TWO = f"{_VALUE}, {_VALUE}"
_OPERAND = rf"(?:i\d+|double) {_ATTRIBUTES.replace('((', '(?:(')}(?:%{NAME}|[-+\w.]+)"
_SPELLINGS: dict[str, Callable[..., Any]] = {
    rf"(add|sub|mul|shl) ((?:nuw |nsw )*){_INTEGER} {_TWO}": _State.binary,
    rf"(lshr|ashr) (exact |){_INTEGER} {_TWO}": _State.binary,
    rf"(and|or|xor) (disjoint |){_INTEGER} {_TWO}": _State.binary,
    rf"([su]div|[su]rem) (exact |){_INTEGER} {_TWO}": _State.division,
    rf"icmp (samesign |)(eq|ne|[su][lg][te]) {_INTEGER} {_TWO}": _State.comparison,
    rf"(zext|sext|trunc) ((?:nneg |n[su]w )*){_INTEGER} {_VALUE} to {_INTEGER}": _State.conversion,
    rf"(fadd|fsub|fmul|fdiv) double {_TWO}": _State.float_binary,
    rf"fcmp (ord|uno|[ou](?:eq|ne|[lg][te])) double {_TWO}": _State.float_binary,
    rf"fneg double {_VALUE}": _State.negation,
    rf"select i1 {_VALUE}, {_TYPE} {_VALUE}, \2 {_VALUE}": _State.selection,
    rf"freeze {_TYPE} {_VALUE}": _State.freezing,
    rf"phi {_TYPE} (\[.*\])": _State.phi,
    rf"extractvalue {{ i\d+, i1 }} {_VALUE}, ([01])": _State.extraction,
    rf"{_CALL} {_ATTRIBUTES}(i\d+|double|{{ i\d+, i1 }}) @llvm\.([a-z.]+)\.(i\d+|f64)"
    rf"\(({_OPERAND}(?:, {_OPERAND})?)\)": _State.intrinsic,
    rf"{_CALL} void @llvm\.assume\(i1 {_VALUE}\)": _State.assumption,
    rf"store {_TYPE} {_VALUE}, ptr (%{NAME}), align \d+": _State.store,
    rf"br {_LABEL}": _State.jump,
    rf"br i1 {_VALUE}, {_LABEL}, {_LABEL}": _State.branch,
    rf"switch {_INTEGER} {_VALUE}, {_LABEL} \[(.*)\]": _State.switch,
    "unreachable": _State.unreachable,
    "ret void": _State.nothing,
    rf"{_CALL} void @llvm\.experimental\.noalias\.scope\.decl\(metadata !\d+\)": _State.nothing,
}
_FORMS = [(re.compile(spelling), method) for spelling, method in _SPELLINGS.items()]

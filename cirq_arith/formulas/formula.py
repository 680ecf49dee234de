"""A Python expression on registers."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable
from typing import Any, Self

import cirq
import numpy as np

from cirq_arith._floats import in_binary
from cirq_arith._values import (
    Exact,
    Value,
    binary_places,
    exact,
    from_literal,
    is_number,
    literal,
    number_text,
)
from cirq_arith.formulas.gates import FormulaAddGate, Names, PhaseOracleGate, value_of
from cirq_arith.formulas.reading import Meaning
from cirq_arith.formulas.spelling import folded
from cirq_arith.formulas.text import Text
from cirq_arith.formulas.tree import evaluated
from cirq_arith.gates.operations.lookup import as_table
from cirq_arith.gates.operations.sums import Addend
from cirq_arith.registers import (
    Decoded,
    Qubits,
    Register,
    read_register,
    register_for,
    warn_of_floats,
)

_MOST_LISTED_BITS = 16


def _given(name: str, value: Any) -> Register | Exact | tuple[Exact, ...]:
    if isinstance(value, Register):
        return value
    if is_number(value):
        return exact(value)
    if isinstance(value, str):  # as repr and JSON write a fraction
        with contextlib.suppress(ValueError, ZeroDivisionError):
            return from_literal(value)
    if isinstance(value, cirq.Qid) or (
        isinstance(value, list | tuple) and any(isinstance(x, cirq.Qid) for x in value[:1])
    ):
        return Register(name, [value] if isinstance(value, cirq.Qid) else value)
    try:
        return as_table(value)
    except TypeError:
        raise TypeError(
            f"{name} must be a register, a number or a list of numbers, not {value!r:.60}."
        ) from None


class Formula(Value, Addend):
    """A Python expression on registers, for `Add(out, formula)` and `PhaseOracle`.

    It means what Python gives on exact numbers, so nothing overflows or rounds. Where Python would
    raise an error, `x // 0` is 0, `x % 0` is `x`, and an index past its table or the `isqrt` of a
    negative number gives 0. The text is read, and never run as code.

    Args:
        text: An expression with `+ - *`, `**` by a constant, `// % << >>`, `/` by a power of two,
            comparisons, `and or not`, `a if c else b`, `abs`, `min`, `max`, `isqrt` and `table[x]`.
        **names: For each name, a register or plain qubits, a number, or a list of numbers.

    Raises:
        ValueError: If the text is anything else, or is past a limit. The message shows the place.

    >>> x, y = ca.Register("x", 3), ca.Register("y", 3)
    >>> f = ca.Formula("x*x + 3*y - 5", x=x, y=y)
    >>> out = f.register("out")
    >>> circuit = cirq.Circuit(x.load(2), y.load(1), ca.Add(out, f), out.measure())
    >>> out.values(cirq.Simulator().run(circuit)), f(x=2, y=1)
    ([2], 2)
    """

    def __init__(self, text: str, /, **names: Any) -> None:
        used = set(Text(text, names).names())
        self._text, self._given = text, {name: _given(name, x) for name, x in names.items()}
        meanings: dict[str, Meaning] = {
            name: x.format if isinstance(x, Register) else x for name, x in self._given.items()
        }
        if not used <= set(map(folded, meanings)):  # with every name to suggest from
            value_of(text, tuple(meanings.items()))
        self._names: Names = tuple(pair for pair in meanings.items() if folded(pair[0]) in used)
        self._value = value_of(text, self._names)
        owners: dict[cirq.Qid, str] = {}
        for name, register in self.registers.items():
            for qubit in register:
                if owners.setdefault(qubit, name) != name:
                    raise ValueError(
                        f"{owners[qubit]} and {name} share the qubit {qubit}. Give each its own "
                        "qubits, or write one name twice."
                    )

    @property
    def text(self) -> str:
        """The expression."""
        return self._text

    @property
    def registers(self) -> dict[str, Register]:
        """The registers that the text names, in the order of their qubits in an operation."""
        given = ((name, self._given[name]) for name, _ in self._names)
        return {name: x for name, x in given if isinstance(x, Register)}

    def __call__(self, /, **values: Any) -> Decoded:
        """The classical value, given one for each register: an int, or else a Fraction."""
        registers = self.registers
        allowed = {folded(name): name for name, x in self._given.items() if isinstance(x, Register)}
        count, values = len(values), {allowed.get(folded(n), n): x for n, x in values.items()}
        if len(values) < count or not registers.keys() <= values.keys() <= {*allowed.values()}:
            raise TypeError(
                f"Give a value for each of {', '.join(registers) or 'no names'}, by name, not for "
                f"{', '.join(values) or 'none'}."
            )
        steps = [x.decode(x.encode(values[name])) // x.format.step for name, x in registers.items()]
        return exact(int(evaluated(self._value.node, steps).item()) * self._value.unit)

    def register(self, name: str) -> Register:
        """The narrowest register that holds every value.

        Past 16 input qubits it goes by the ranges of the parts, which may leave a bit to spare.
        """
        node, unit = self._value
        if binary_places(typed := abs(unit)) is None:
            node, unit = value_of(self._text, in_binary(self._names))
        if (places := binary_places(unit)) is None:
            raise ValueError(
                f"No register holds multiples of {number_text(typed)} exactly. Round the "
                "formula with // 1, or use only multiples of 1/2, 1/4 and so on."
            )
        if abs(unit) != typed:
            warn_of_floats(name, typed)
        ends: Iterable[int] = node.low, node.high
        forms = [register.format for register in self.registers.values()]
        if sum(form.width for form in forms) <= _MOST_LISTED_BITS:
            spans = (np.arange(1 << f.width) + f.min_value // f.step for f in forms)
            values = evaluated(node, np.meshgrid(*spans, indexing="ij", sparse=True))
            ends = int(values.min()), int(values.max())
        low, high = sorted(end * unit for end in ends)
        return register_for(name, low, high, places)

    def added_to(
        self, a: Qubits, *, fresh: bool = False, method: str = "auto", work: Qubits | None = None
    ) -> cirq.Operation:
        """`Add(a, self)`. With `fresh`, it promises that `a` starts as 0, which saves gates."""
        form, qubits = read_register(a, "a")
        gate = FormulaAddGate(self._text, self._names, form, method=method, fresh=fresh)
        return gate._bind_with_work([qubits, *self.registers.values()], work)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Formula):
            return NotImplemented
        return (self._text, self._given) == (other._text, other._given)

    def __hash__(self) -> int:
        return hash((self._text, frozenset(self._given.items())))

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        names = "".join(f", {name}={_source(x)}" for name, x in self._given.items())
        return f"cirq_arith.Formula({self._text!r}{names})"

    def _arguments(self) -> dict[str, Any]:
        return {"text": self._text, "names": literal(tuple(self._given.items()))}

    @classmethod
    def _from_fields(cls, **fields: Any) -> Self:
        return cls(fields["text"], **dict(fields["names"]))


def _source(value: Any) -> str:
    """Python that gives the value back, with no import of Fraction."""
    if isinstance(value, tuple):
        return f"[{', '.join(map(_source, value))}]"
    if isinstance(value, Register):
        return repr(value)
    return number_text(value) if value.denominator == 1 else repr(number_text(value))


def PhaseOracle(
    formula: Formula, *, method: str = "auto", work: Qubits | None = None
) -> cirq.Operation:
    """A sign of -1 where `formula` holds, that is, where it is not 0. Nothing else changes.

    Args:
        formula: The condition.
        method: As for `Add`: "auto", "fourier", "cuccaro" or "gidney", or "mixed" for the cheaper
            of the first two in each step.
        work: As for `Add`.

    >>> x = ca.Register("x", 3)
    >>> oracle = ca.PhaseOracle(ca.Formula("x*x % 5 == 4", x=x))
    >>> np.flatnonzero(cirq.unitary(oracle).diagonal() == -1).tolist()
    [2, 3, 7]
    """
    if not isinstance(formula, Formula):
        raise TypeError(
            f"PhaseOracle takes a Formula, such as Formula('x*y == 15', x=x, y=y), not "
            f"{formula!r:.60}."
        )
    gate = PhaseOracleGate(formula._text, formula._names, method=method)
    return gate._bind_with_work(list(formula.registers.values()), work)

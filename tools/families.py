"""The operations that have stored schedules, each at every cutoff from 2 up."""

from collections.abc import Callable

import cirq

import cirq_arith as ca


def _registers(*widths: int) -> list[ca.Register]:
    return [ca.Register(name, width) for name, width in zip("abc", widths)]


def _families() -> dict[str, tuple[int, Callable[..., cirq.Operation], list]]:
    """By name: the width of the transform, the operation, and its arguments."""

    def controlled_add(a, b, control, cutoff):
        return ca.DraperAdd(a, b, cutoff=cutoff).controlled_by(*control)

    families = {f"add {n}+{n}": (n, ca.DraperAdd, _registers(n, n)) for n in range(2, 17)}
    for n in range(1, 9):
        families[f"add {n + 1}+{n}"] = (n + 1, ca.DraperAdd, _registers(n + 1, n))
    for n in range(3, 9):
        families[f"add {n}+constant"] = (n, ca.DraperAdd, [*_registers(n), 1])
        families[f"qft {n}"] = (n, ca.QFT, _registers(n))
    for n in range(2, 5):
        families[f"controlled add {n}+{n}"] = (n, controlled_add, _registers(n, n, 1))
    for n, m in [(2, 2), (3, 2), (2, 3), (3, 3), (4, 4)]:
        families[f"multiply {n}x{m}"] = (n + m, ca.QFTMultiply, _registers(n + m, n, m))
    return families


FAMILIES = _families()

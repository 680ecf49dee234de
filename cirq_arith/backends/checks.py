"""Drops the shots in which an error was detected."""

import cirq

from cirq_arith.compiler.blocks.checks import KEY


def postselect(result: cirq.Result) -> cirq.Result:
    """The shots whose checks pass, which may be none.

    >>> a, b = ca.Register("a", 4), ca.Register("b", 4)
    >>> circuit = cirq.Circuit(a.load(5), b.load(6), ca.RippleAdd(a, b), a.measure())
    >>> result = ca.LocalSampler("willow_pink", checks=True, seed=1).run(circuit, repetitions=500)
    >>> kept = ca.postselect(result)
    >>> a.counts(kept)[11] / kept.repetitions > a.counts(result)[11] / 500
    True

    Raises:
        ValueError: If the circuit had no checks.
    """
    if not isinstance(result, cirq.Result):
        raise TypeError(f"Expected one cirq.Result, not {type(result).__name__}.")
    if KEY not in result.records:
        raise ValueError(
            f"The result has no measurement named {KEY!r}. Pass checks=True to the sampler or to "
            "compile_for, and run the circuit again."
        )
    passed = ~result.records[KEY].any(axis=(1, 2))
    records = {key: shots[passed] for key, shots in result.records.items()}
    return cirq.ResultDict(params=result.params, records=records)

"""Samples compiled circuits under a device's noise, at the device's full width.

1. `events`: the circuit becomes Clifford gates, rotations about Pauli axes, and Pauli errors.
2. `strings`: with the Clifford gates moved to the end, each rotation is about a Pauli string.
3. `errors`: a Pauli error passes through Clifford gates as a Pauli error. So all that it does is
   reverse some later rotations and flip some measured bits, which is tracked for all shots at once.
4. `frames`: what is left is the logical circuit with other signs. Each qubit is measured as soon
   as no later rotation can change its result, which keeps arithmetic on basis states to one product
   state a shot, or a sum of a few.

Any circuit is simulated rightly. One that needs too many product states is refused.
"""

"""The *overlap* ⟨f(x)|U|x⟩ of what a circuit makes of a basis state with what it should.

It needs no wide state. Once nothing will change a wire again, only the branches in which it has
its bit of f(x) matter, so the inverse QFT of a sum adds none, whatever the cutoff or the noise.

| File | Job |
|---|---|
| `gates` | overlaps for a circuit of any gates |
| `native` | the same for a compiled circuit, by way of `wide` |
| `fidelity` | the process fidelity, from overlaps for random inputs and errors |
"""

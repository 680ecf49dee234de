"""IonQ's schema for creating a job, from version 0.4 of its OpenAPI description.

The models in IonQ's `ionq-core` know the keys and the enumerations, but check neither types nor
ranges. So a request must pass both the rules here and a round trip through those models.
"""

from ionq_core import models

MAX_BODY_BYTES = 10_000_000
NOISE_MODELS = ("ideal", "aria-1", "aria-2", "forte-1", "forte-enterprise-1")


def assert_fits(model, data):
    """`ionq-core` reads `data` as `model`, and writes all of it back."""
    assert model.from_dict(data).to_dict() == data


def whole(least, most):
    return lambda value: type(value) is int and least <= value <= most


def number(least, most):
    return lambda value: type(value) in (int, float) and least <= value <= most


def pair(check):
    return lambda value: isinstance(value, list) and len(value) == 2 and all(map(check, value))


def text(value):
    return isinstance(value, str)


def wrong_keys(data, required, optional=None, prefix=""):
    checks = required | (optional or {})
    wrong = [key for key in data if key not in checks or not checks[key](data[key])]
    return [prefix + key for key in wrong + [key for key in required if key not in data]]


def faults_in(body, native_gates):
    """The wrong keys of a request, given the native gates of each back end."""
    wrong = wrong_keys(
        body,
        {
            "type": lambda value: value == "ionq.circuit.v1",
            "backend": lambda value: value in native_gates,
            "input": lambda value: isinstance(value, dict),
        },
        {
            "name": text,
            "shots": whole(1, 1_000_000),
            "metadata": lambda value: all(map(text, value.values())),
            "settings": lambda value: all(
                type(flag) is bool for flag in value.get("error_mitigation", {}).values()
            ),
            "noise": lambda value: (
                not wrong_keys(
                    value,
                    {"model": NOISE_MODELS.__contains__},
                    {"seed": whole(-(2**31), 2**31 - 1)},
                )
            ),
            "dry_run": lambda value: type(value) is bool,
            "session_id": text,
        },
    )
    if wrong:
        return wrong
    debiased = body.get("settings", {}).get("error_mitigation", {}).get("debiasing")
    if debiased and body.get("shots", 100) < 500:
        return ["shots"]
    machine = body.get("noise", {}).get("model", "ideal").partition("-")[0]
    natives = {"aria": ["ms"], "forte": ["zz"]}.get(machine, native_gates[body["backend"]])
    wrong = _faults_in_input(body["input"], ["gpi", "gpi2", *natives])
    if not wrong:
        assert_fits(models.CircuitJobCreationPayload, {"shots": 100} | body)
    return wrong


def _faults_in_input(program, natives):
    required = {
        "gateset": ("native", "qis").__contains__,
        "circuit": lambda value: isinstance(value, list),
        "qubits": whole(1, 36),
    }
    if wrong := wrong_keys(program, required, prefix="input."):
        return wrong
    qubit, phase, angle = whole(0, program["qubits"] - 1), number(-1, 1), number(0, 0.25)
    one, two = (
        {"target": qubit},
        {"targets": lambda value: pair(qubit)(value) and len({*value}) == 2},
    )
    if program["gateset"] == "native":
        forms = {
            "gpi": one | {"phase": phase},
            "gpi2": one | {"phase": phase},
            "zz": two | {"angle": angle},
            "ms": two | {"phases": pair(phase), "angle": angle},
        }
        forms = {name: form for name, form in forms.items() if name in natives}
    else:
        rotation = {"rotation": number(-1e3, 1e3)}
        forms = {f"r{axis}": one | rotation for axis in "xyz"}
        forms |= {axis * 2: two | rotation for axis in "xyz"}
    for index, gate in enumerate(program["circuit"]):
        form = forms.get(gate.get("gate"), {}) | {"gate": forms.__contains__}
        wrong += wrong_keys(gate, form, prefix=f"input.circuit.{index}.")
    return wrong

"""Sends circuits to IonQ, each at most once."""

from __future__ import annotations

import copy
import json
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import cirq
import numpy as np

from cirq_arith.backends.ionq import advice, circuits, records, systems
from cirq_arith.backends.ionq.errors import RequestError
from cirq_arith.backends.ionq.job import WAIT_SECONDS, IonQJob, say
from cirq_arith.backends.ionq.patience import check_timeout
from cirq_arith.backends.sampler import Program, TargetSampler, Task, check_shots
from cirq_arith.compiler import CompiledCircuit
from cirq_arith.targets import TargetLike
from cirq_arith.targets.target import ion_gate_of

if TYPE_CHECKING:
    import cirq_ionq

    from cirq_arith.backends.ionq.client import Client

SIMULATOR_QUBITS = 29
ARIA_QUBITS = 25
DEBIASING_SHOTS = 500
QPU_SHOTS = 10_000
MAX_BODY_BYTES = 10_000_000


class IonQSampler(TargetSampler):
    """Runs circuits on IonQ's cloud simulator or, at a price, on a QPU.

    Each circuit is one job. A job's creation is never repeated, and its record is on disk before
    it is sent, so `IonQJob(id)` or `cirq-arith job ID` gets the result after any interruption.

    Args:
        target: An IonQ target, such as "ionq_forte".
        backend: "simulator", or "qpu" for the target's processor. A QPU job is sent without asking.
        gateset: "native" sends the compiled pulses, which IonQ runs as they are. "qis" leaves the
            circuit to IonQ's compiler, which may work out a sum of known inputs in advance and run
            no adder at all.
        service: Your own `cirq_ionq.Service`, whose host, key and job settings are used. By
            default, the one that IONQ_API_KEY and IONQ_REMOTE_HOST describe.
        noise_model: The simulator's noise model, such as "ideal". By default, the target's.
        debiasing: Whether a QPU averages over variants of the circuit, which raises the minimum
            price. By default it is off, unless the service's job settings turn it on.
        timeout: Seconds to wait for each job.
        seed: Fixes the simulator's noise, and the rows made from IonQ's probabilities.
        progress: Whether to report each job's id and status on standard error.
        objective: As for `compile_for`.
        checks: As for `compile_for`.
        sharpen: Whether a debiased job's result is the vote among its variants, and not their
            average. The share of a value is then no success rate.
    """

    def __init__(
        self,
        target: TargetLike,
        *,
        backend: str = "simulator",
        gateset: str = "native",
        service: cirq_ionq.Service | None = None,
        noise_model: str | None = None,
        debiasing: bool | None = None,
        timeout: float = WAIT_SECONDS,
        seed: cirq.RANDOM_STATE_OR_SEED_LIKE = None,
        progress: bool = True,
        objective: str = "success",
        checks: bool = False,
        sharpen: bool = False,
    ) -> None:
        super().__init__(target, progress, objective, checks)
        ionq = self.target.ionq
        if ionq is None:
            raise ValueError(f"{self.target.name} is not an IonQ target. Try ionq_forte.")
        self.noise_model: str | None = None
        if backend == "simulator":
            if debiasing:
                raise ValueError("Debiasing is for QPU jobs, not for the simulator.")
            self.backend = backend
            self.noise_model = noise_model or ionq.noise_model or "ideal"
            if not (noise_model or ionq.noise_model):
                warnings.warn(
                    f"{self.target.name} names no noise model at IonQ, so the simulator adds no "
                    "noise. Choose one, such as forte-1.",
                    stacklevel=2,
                )
            # A noise model knows only the pulses of its own machine.
            if gate := ion_gate_of(noise_model):
                self.target = systems.with_ion_gate(self.target, gate)
        elif backend == "qpu":
            if ionq.backend is None:
                raise ValueError(
                    f"{self.target.name} has no QPU in service. Use the simulator, or ionq_forte."
                )
            if noise_model is not None:
                raise ValueError("A noise model is for IonQ's simulator. A QPU has its own noise.")
            self.backend = ionq.backend
            if debiasing is None and service is not None:
                debiasing = service.job_settings.get("error_mitigation", {}).get("debiasing")
        else:
            raise ValueError(f"The backend must be 'simulator' or 'qpu', not {backend!r}.")
        if gateset not in circuits.GATESETS:
            raise ValueError(f"The gateset must be 'native' or 'qis', not {gateset!r}.")
        if gateset == "qis":
            warnings.warn(
                "With the qis gateset IonQ compiles the circuit again. It may work out a sum of "
                "known inputs in advance, and run few or none of the gates that are counted here.",
                stacklevel=2,
            )
        self.gateset = gateset
        self.debiasing, self.sharpen = bool(debiasing), bool(sharpen)
        if sharpen and not debiasing:
            raise ValueError(
                "Sharpening is a vote among a QPU job's debiased variants. Turn debiasing on too."
            )
        self._ionq = ionq
        self._service = service
        self._timeout = check_timeout(timeout)
        self._random = cirq.value.parse_random_state(seed)
        self._seeded = seed is not None
        self._latest_news: list[str] = []
        self._advised: CompiledCircuit | None = None

    def estimate_cost(self, program: Program, repetitions: int = 1) -> float | None:
        """The job's price in US dollars at the target's list prices, or None if it has none."""
        shots, circuit, prices = check_shots(repetitions), self.compile(program).circuit, self._ionq
        if self.backend == "simulator":
            return 0.0
        if prices.one_qubit_price is None or prices.two_qubit_price is None:
            return None
        # As qis gates, Z rotations count too. They may be free, but an estimate should not be low.
        gates = circuits.gate_counts(circuits.to_input(circuit, self.gateset))
        per_shot = gates["1q"] * prices.one_qubit_price + gates["2q"] * prices.two_qubit_price
        minimum = (self.debiasing and prices.minimum_price_debiased) or prices.minimum_price
        return max(shots * per_shot, minimum or 0.0)

    def preview(self, program: Program, repetitions: int = 1) -> dict[str, Any]:
        """The body that `submit` would send, under a new name. Needs no key and sends nothing."""
        task, state = self._task(program, repetitions), self._random.get_state()
        seed = _new_seed(self._random)
        self._random.set_state(state)
        return self._body(task, records.new_name(), seed)

    def check_backend(self) -> None:
        """Asks IonQ about the QPU, as `submit` and `run` do before they send anything.

        It warns if the QPU is degraded or unavailable, or if IonQ gives no answer, and reports the
        queue on standard error. If the QPU has MS gates instead of ZZ, `target` changes to match.

        Raises:
            ValueError: If there is no API key, or the QPU is retired.
        """
        self._check_backend(qubits=0)

    def _check_backend(self, qubits: int) -> None:
        from cirq_arith.backends.ionq.client import Client

        client = Client(self._service)
        if self.backend == "simulator":
            return
        try:
            status = systems.status_of(self.backend, client)
        except RequestError as error:
            self._tell([f"The status of {self.backend} is unknown: {error}. Going on without it."])
            return
        status.require_in_service()
        if status.qubits and qubits > status.qubits:
            raise ValueError(
                f"The circuit takes {qubits} qubits, and {self.backend} has {status.qubits} today, "
                "so no job was sent. Use narrower registers."
            )
        self.target = status.applied_to(self.target)
        self._tell(status.concerns(), status.queue())

    def _tell(self, concerns: list[str], queue: str | None = None) -> None:
        """Passes on what the last look-up did not say already."""
        for concern in concerns:
            if concern not in self._latest_news:
                warnings.warn(concern, stacklevel=4)
        if queue and self._progress and queue not in self._latest_news:
            say(queue)
        self._latest_news = [*concerns, queue or ""]

    def submit(
        self, program: Program, repetitions: int = 1, *, notes: Mapping[str, Any] | None = None
    ) -> IonQJob:
        """Creates a job and returns without waiting for it.

        Args:
            program: The circuit.
            repetitions: The number of shots.
            notes: JSON data of your own, saved with the job as `IonQJob.notes` and not sent.

        Raises:
            RuntimeError: If creation fails. The message says whether a job may exist all the
                same, and how to find it.
        """
        (task,) = self._for_today([self._task(program, repetitions)])
        return self._submit(task, notes or {})

    def _for_today(self, tasks: Sequence[Task]) -> Sequence[Task]:
        """The tasks, in the pulses that the back end says it has."""
        usual = self.target
        self._check_backend(max(circuits.width_of(task.circuit) for task in tasks))
        if self.target is usual:
            return tasks
        return [self._task(task.compiled, task.shots, task.params) for task in tasks]

    def _check_width(self, qubits: int) -> None:
        is_aria = (self.noise_model or "").startswith("aria")
        most = ARIA_QUBITS if is_aria else SIMULATOR_QUBITS
        if self.backend == "simulator" and qubits > most:
            model = f" with the noise model {self.noise_model}" * is_aria
            raise ValueError(
                f"The circuit has {qubits} qubits, but IonQ's simulator takes at most "
                f"{most}{model}. Use narrower registers."
            )

    def _check_task(self, task: Task) -> None:
        from cirq_arith.backends.ionq.client import encoded

        self._check_width(circuits.width_of(task.circuit))
        if self.backend != "simulator" and task.shots > QPU_SHOTS:
            raise ValueError(
                f"A QPU job takes at most {QPU_SHOTS:,} shots, not {task.shots:,}. "
                "Share them among several jobs."
            )
        if (size := len(encoded(self._body(task, records.new_name(), 2**31)))) > MAX_BODY_BYTES:
            raise ValueError(
                f"The request would be {size / 1e6:.1f} MB, and IonQ takes at most "
                f"{MAX_BODY_BYTES / 1e6:g} MB. Use narrower registers."
            )
        if self.debiasing and task.shots < DEBIASING_SHOTS:
            raise ValueError(f"Debiasing needs at least {DEBIASING_SHOTS} shots, not {task.shots}.")
        if self.backend != "simulator" and task.compiled != self._advised:
            self._advised = task.compiled
            for concern in advice.concerns(task.compiled):
                warnings.warn(concern, stacklevel=4)

    def _run(self, tasks: Sequence[Task]) -> list[cirq.Result]:
        jobs: list[IonQJob] = []
        tasks = tasks and self._for_today(tasks)
        try:
            # All are queued before any is waited for.
            jobs.extend(self._submit(task, {}) for task in tasks)
            results = [job.result(timeout=self._timeout) for job in jobs]
        except BaseException as error:
            if jobs and len(tasks) > 1:
                error.add_note(
                    f"{len(jobs)} of {len(tasks)} jobs were created, and IonQJob(id).result() "
                    f"gets each one's result. In order: {' '.join(job.id for job in jobs)}"
                )
            raise
        return [
            cirq.ResultDict(params=task.params, records=result.records)
            for task, result in zip(tasks, results)
        ]

    def _submit(self, task: Task, notes: Mapping[str, Any]) -> IonQJob:
        from cirq_arith.backends.ionq.client import Client

        client = Client(self._service)
        record = self._record(task, client, notes)
        body = self._body(task, record.name, record.seed)
        record.sent_gates = circuits.gate_counts(body["input"])
        try:
            record.save()
        except OSError as error:
            raise OSError(
                f"Nothing was sent, because the job's record cannot be saved ({error}). "
                "Set CIRQ_ARITH_JOBS to a directory that you can write to."
            ) from None
        uncertain = (
            "The job may have been created all the same, and was not sent again. Before you send "
            f"it again, look for the name {record.name} in IonQ's console, or run: "
            f"cirq-arith job {record.name}"
        )
        job = IonQJob._of(record, self._service, self._progress)
        try:
            job_id = client.create(body).get("id", "")
            if not records.is_job_id(job_id):
                raise RequestError("IonQ's reply has no job id")
            job._learn_id(record, job_id)
        except RequestError as error:
            if not error.had_no_effect:
                raise RuntimeError(f"Creating the job failed: {error}. {uncertain}") from None
            record.path.unlink(missing_ok=True)
            raise RuntimeError(f"No job was created: {error}.") from None
        except KeyboardInterrupt:
            say(uncertain)
            raise
        if self._progress:
            say(f"Sent to IonQ's {self.backend}. Come back to it with: cirq-arith job {job.id}")
        return job

    def _record(self, task: Task, client: Client, notes: Mapping[str, Any]) -> records.Record:
        return records.Record(
            name=records.new_name(),
            host=client.host,
            backend=self.backend,
            noise_model=self.noise_model,
            shots=task.shots,
            qubits=circuits.width_of(task.circuit),
            measured=[circuits.index_of(qubit) for qubit in task.measured],
            measurements=list(task.measurements),
            params={str(name): _plain(value) for name, value in task.params.param_dict.items()},
            seed=_new_seed(self._random),
            notes=json.loads(json.dumps(dict(notes))),
            gateset=self.gateset,
            debiased=None if self.backend == "simulator" else self.debiasing,
            sharpen=self.sharpen,
        )

    def _body(self, task: Task, name: str, seed: int) -> dict[str, Any]:
        body: dict[str, Any] = {
            "type": "ionq.circuit.v1",
            "name": name,
            "backend": self.backend,
            "shots": task.shots,
            "metadata": {"shots": str(task.shots)},  # where cirq-ionq's own `Job` looks for them
            "input": circuits.to_input(task.circuit, self.gateset),
        }
        settings = copy.deepcopy(self._service.job_settings) if self._service else {}
        if self.noise_model is None:
            # Always stated for a QPU, since IonQ's own default depends on the number of shots.
            settings.setdefault("error_mitigation", {})["debiasing"] = self.debiasing
        else:
            body["noise"] = {"model": self.noise_model}
            if self._seeded and self.noise_model != "ideal":
                body["noise"]["seed"] = seed
        return body | ({"settings": settings} if settings else {})


def _new_seed(random: np.random.RandomState) -> int:
    return int(random.randint(1, 2**31 - 1))


def _plain(value: Any) -> float | str:
    try:
        return float(value)
    except (TypeError, ValueError):
        return str(value)

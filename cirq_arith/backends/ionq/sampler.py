"""Sends circuits to IonQ, each at most once."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

import cirq

from cirq_arith.backends.ionq import records
from cirq_arith.backends.ionq.errors import RequestError
from cirq_arith.backends.ionq.job import WAIT_SECONDS, IonQJob, check_timeout, say
from cirq_arith.backends.sampler import Program, TargetSampler, Task
from cirq_arith.targets import TargetLike

if TYPE_CHECKING:
    import cirq_ionq

    from cirq_arith.backends.ionq.client import Client

SIMULATOR_QUBITS = 29
DEBIASING_SHOTS = 500


class IonQSampler(TargetSampler):
    """Runs circuits on IonQ's cloud simulator or, at a price, on a QPU.

    Each circuit is one job. A job's creation is never repeated, and its record is on disk before
    it is sent, so `IonQJob(id)` or `cirq-arith job ID` gets the result after any interruption.

    Args:
        target: An IonQ target, such as "ionq_forte".
        backend: "simulator", or "qpu" for the target's processor. A QPU job is sent without asking.
        service: Your own `cirq_ionq.Service`, whose host, key and job settings are used. By
            default, the one that IONQ_API_KEY and IONQ_REMOTE_HOST describe.
        noise_model: The simulator's noise model, such as "ideal". By default, the target's.
        debiasing: Whether a QPU averages over variants of the circuit, which raises the minimum
            price. By default it is off, unless the service's job settings turn it on.
        timeout: Seconds to wait for each job.
        seed: Fixes the simulator's noise, and the rows made from IonQ's probabilities.
        progress: Whether to report each job's id and status on standard error.
    """

    def __init__(
        self,
        target: TargetLike,
        *,
        backend: str = "simulator",
        service: cirq_ionq.Service | None = None,
        noise_model: str | None = None,
        debiasing: bool | None = None,
        timeout: float = WAIT_SECONDS,
        seed: cirq.RANDOM_STATE_OR_SEED_LIKE = None,
        progress: bool = True,
    ) -> None:
        super().__init__(target)
        ionq = self.target.ionq
        if ionq is None:
            raise ValueError(f"{self.target.name} is not an IonQ target. Try ionq_forte.")
        self.noise_model: str | None = None
        if backend == "simulator":
            if debiasing:
                raise ValueError("Debiasing is for QPU jobs, not for the simulator.")
            self.backend = backend
            self.noise_model = noise_model or ionq.noise_model or "ideal"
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
        self.debiasing = bool(debiasing)
        self._ionq = ionq
        self._service = service
        self._timeout = check_timeout(timeout)
        self._random = cirq.value.parse_random_state(seed)
        self._seeded = seed is not None
        self._progress = progress

    def estimate_cost(self, program: Program, repetitions: int = 1) -> float | None:
        """The job's price in US dollars at the target's list prices, or None if it has none."""
        task, prices = self._task(program, repetitions), self._ionq
        if self.backend == "simulator":
            return 0.0
        if prices.one_qubit_price is None or prices.two_qubit_price is None:
            return None
        # Z rotations count too. They may be free, but an estimate should not err on the low side.
        price = {1: prices.one_qubit_price, 2: prices.two_qubit_price}
        per_shot = sum(price[len(op.qubits)] for op in task.circuit[:-1].all_operations())
        minimum = (self.debiasing and prices.minimum_price_debiased) or prices.minimum_price
        return max(task.shots * per_shot, minimum or 0.0)

    def preview(self, program: Program, repetitions: int = 1) -> dict[str, Any]:
        """The body that `submit` would send, under a new name. Needs no key and sends nothing."""
        from cirq_arith.backends.ionq.client import DryClient

        client, task = DryClient(self._service), self._task(program, repetitions)
        state = self._random.get_state()
        record = self._record(task, client, {})
        self._random.set_state(state)
        return self._create(task, record, client)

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
        return self._submit(self._task(program, repetitions), notes or {})

    def _check_width(self, qubits: int) -> None:
        if self.backend == "simulator" and qubits > SIMULATOR_QUBITS:
            raise ValueError(
                f"The circuit has {qubits} qubits, but IonQ's simulator takes at most "
                f"{SIMULATOR_QUBITS}. Use narrower registers."
            )

    def _check_task(self, task: Task) -> None:
        import cirq_ionq

        cirq_ionq.Serializer().serialize_single_circuit(task.circuit)  # raises if it cannot
        self._check_width(_width(task))
        if self.debiasing and task.shots < DEBIASING_SHOTS:
            raise ValueError(f"Debiasing needs at least {DEBIASING_SHOTS} shots, not {task.shots}.")

    def _run(self, tasks: Sequence[Task]) -> list[cirq.Result]:
        jobs: list[IonQJob] = []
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
            job_id = self._create(task, record, client).get("id", "")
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
            qubits=_width(task),
            measured=[_index(qubit) for qubit in task.measured],
            measurements=list(task.measurements),
            params={str(name): _plain(value) for name, value in task.params.param_dict.items()},
            seed=int(self._random.randint(1, 2**31 - 1)),
            notes=json.loads(json.dumps(dict(notes))),
        )

    def _create(self, task: Task, record: records.Record, client: Client) -> dict[str, Any]:
        noise: dict[str, Any] | None = None
        if self.noise_model is not None:
            noise = {"model": self.noise_model}
            if self._seeded and self.noise_model != "ideal":
                noise["seed"] = record.seed
        return client.create(
            task.circuit,
            name=record.name,
            backend=self.backend,
            shots=task.shots,
            noise=noise,
            # Always stated for a QPU, since IonQ's own default depends on the number of shots.
            error_mitigation=None if noise else {"debiasing": self.debiasing},
        )


def _index(qubit: cirq.Qid) -> int:
    return cast(cirq.LineQubit, qubit).x


def _width(task: Task) -> int:
    return _index(max(task.circuit.all_qubits())) + 1


def _plain(value: Any) -> float | str:
    try:
        return float(value)
    except (TypeError, ValueError):
        return str(value)

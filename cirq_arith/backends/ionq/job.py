"""A job at IonQ, which any process can follow by its id."""

from __future__ import annotations

import functools
import itertools
import math
import re
import sys
import time
import warnings
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar

import cirq

from cirq_arith.backends import readout
from cirq_arith.backends.ionq import outcomes, records
from cirq_arith.backends.ionq.errors import RequestError
from cirq_arith.backends.ionq.patience import LONGEST_PAUSE, Patience

if TYPE_CHECKING:
    import cirq_ionq

    from cirq_arith.backends.ionq.client import Client

T = TypeVar("T")

WAIT_SECONDS = 3600.0
ASK_SECONDS = 60.0
_REPORT_SECONDS = 30.0
# Single shots tell more than any other format, so a 404 for them gets this many second chances.
_SHOT_RETRIES = 3
_UNSUCCESSFUL = ("failed", "canceled", "cancelled", "deleted")


def say(message: str) -> None:
    """Writes to standard error at once, so that the line outlives a crash."""
    print(message, file=sys.stderr, flush=True)


def _status_in(job: dict[str, Any]) -> str:
    status = job.get("status")
    if not (isinstance(status, str) and re.fullmatch(r"[a-z_]{1,20}", status)):
        raise RequestError("IonQ's reply has no status")
    return status


class IonQJob:
    """A job at IonQ. `IonQSampler.submit` returns one, and its id reopens it in any process.

    Every method waits out rate limits, server errors and lost connections, and raises
    `TimeoutError` after `timeout` seconds. The job and its record are then as they were.

    Args:
        job_id: IonQ's id, or the name that an error gave when IonQ's reply was lost.
        service: The `cirq_ionq.Service` to ask. By default, the environment's.
        progress: Whether to report the job's status on standard error while waiting.

    Attributes:
        failure: IonQ's reason, once a request has found that the job failed or was cancelled.
        aggregation: Whether the latest `result` of a debiased job was "voted" or the "average".
    """

    def __init__(
        self, job_id: str, *, service: cirq_ionq.Service | None = None, progress: bool = True
    ) -> None:
        self._attach(job_id, None, service, progress)
        self._record = records.find(job_id)

    @classmethod
    def _of(
        cls, record: records.Record, service: cirq_ionq.Service | None, progress: bool
    ) -> IonQJob:
        job = cls.__new__(cls)
        job._attach(record.name, record, service, progress)
        return job

    def _attach(
        self,
        job_id: str,
        record: records.Record | None,
        service: cirq_ionq.Service | None,
        progress: bool,
    ) -> None:
        if not records.is_job_id(job_id):
            raise ValueError(
                f"{str(job_id)[:60]!r} is not a job id, which has only letters, digits and dashes."
            )
        self._given, self._record, self._service = job_id, record, service
        self._progress = progress
        self.failure: str | None = None
        self.aggregation: str | None = None
        self._reply: dict[str, Any] = {}  # IonQ's latest description of the job
        self._reported = ("", -math.inf)

    @property
    def id(self) -> str:
        """IonQ's id for the job, or its name until the id is known."""
        return (self._record and self._record.id) or self._given

    @property
    def notes(self) -> dict[str, Any]:
        """What was given to `IonQSampler.submit` as `notes`."""
        return self._record.notes if self._record else {}

    @property
    def executed_two_qubit_gates(self) -> int | None:
        """The two-qubit gates that IonQ says it ran, once `result` has returned, if it says."""
        return self._record.executed_gates.get("2q") if self._record else None

    @property
    def executed_one_qubit_gates(self) -> int | None:
        """The same for one-qubit gates."""
        return self._record.executed_gates.get("1q") if self._record else None

    def __repr__(self) -> str:
        return f"cirq_arith.IonQJob({self.id!r})"

    def status(self, *, timeout: float = ASK_SECONDS) -> str:
        """IonQ's word for the job, such as "submitted", "completed", "failed" or "canceled"."""
        return self._status(Patience(timeout))

    def result(self, *, timeout: float = WAIT_SECONDS, sharpen: bool | None = None) -> cirq.Result:
        """Waits for the job, and returns its shots under the circuit's own keys.

        The result is saved in the job's record, so later calls need neither network nor key.
        It warns if IonQ says that it ran other numbers of gates or shots than it was sent, or on
        another back end.

        Args:
            timeout: Seconds to wait.
            sharpen: Whether to give the vote among a debiased job's variants, and not their
                average. By default, as the sampler that sent it said. The record keeps both.

        Raises:
            ValueError: If `sharpen` is asked of a job that was not debiased.
            RuntimeError: If the job failed or was cancelled, with IonQ's reason.
            TimeoutError: If there is no result after `timeout` seconds.
        """
        patience = Patience(timeout)
        voted = bool(self._record and self._record.sharpen) if sharpen is None else sharpen
        try:
            if voted and self._record:
                self._require_debiased(self._record)
            record = self._wait(patience)
            if not record.has_result:
                self._fetch(record, patience)
            if voted and not record.voted:
                self._fetch_vote(record, patience)
        except KeyboardInterrupt:
            say(f"Stopped waiting, but the job goes on. {self._resume()}")
            raise
        try:
            bits = outcomes.to_bits(record, voted)
        except ValueError as error:
            raise RuntimeError(
                f"Job {self.id}: the result in {record.path} is unusable: {error}."
            ) from None
        self.aggregation = (
            "voted" if voted else "average" if record.debiased or record.voted else None
        )
        for surprise in outcomes.surprises(record):
            warnings.warn(f"Job {self.id}: {surprise}", stacklevel=2)
        return readout.to_result(bits, record.measurements, cirq.ParamResolver(record.params))

    def cancel(self, *, timeout: float = ASK_SECONDS) -> str:
        """Cancels the job unless it has ended, and returns its status.

        IonQ would cancel even a completed job, so each attempt looks at the status first.
        """
        patience = Patience(timeout)
        self._identify(patience)

        def attempt(job_id: str) -> str:
            status = self._read_status(job_id)
            if status == "completed" or status in _UNSUCCESSFUL:
                return status
            return _status_in(self._client.cancel(job_id))

        return self._ask(attempt, patience)

    @functools.cached_property
    def _client(self) -> Client:
        from cirq_arith.backends.ionq.client import Client

        return Client(self._service)

    def _wait(self, patience: Patience) -> records.Record:
        while True:
            status = self._status(patience)
            if self.failure:
                raise RuntimeError(self.failure)
            if self._record is None:
                raise RuntimeError(
                    f"Job {self.id} is {status}, but {records.directory()} has no record of how to "
                    "decode it. Copy the record from the machine that sent the job, or set "
                    "CIRQ_ARITH_JOBS to its directory."
                )
            if status == "completed":
                return self._record
            self._report(status, patience)
            if not patience.pause():
                raise TimeoutError(
                    f"Job {self.id} is still {status} after {patience.seconds:g} s. "
                    + self._resume()
                )

    def _fetch(self, record: records.Record, patience: Patience) -> None:
        """Adds a completed job's outcome to its record. Results can lag behind the status."""
        for attempt in itertools.count():
            insist = attempt < _SHOT_RETRIES and patience.left > LONGEST_PAUSE
            sources = outcomes.sources(self._reply, record)
            if outcome := self._download(sources, record.qubits, patience, insist):
                break
            self._await_result(patience)
            self._wait(patience)
        if isinstance(outcome, list):
            record.states = outcome
        else:
            record.probabilities = outcome
        record.executed_gates = outcomes.gate_counts_in(self._reply)
        if (backend := self._reply.get("backend")) != record.backend and records.is_job_id(backend):
            record.ran_on = backend
        self._save(record)

    def _require_debiased(self, record: records.Record) -> None:
        said = outcomes.field_of(self._reply, "settings", "error_mitigation", "debiasing")
        if record.backend == "simulator" or False in (record.debiased, said):
            raise ValueError(
                f"Job {self.id} was not debiased, so it has no variants to vote. Fetch it without "
                "sharpening."
            )

    def _fetch_vote(self, record: records.Record, patience: Patience) -> None:
        while True:
            self._ask(self._read_status, patience)
            self._require_debiased(record)
            sources = outcomes.vote_sources(self._reply, record)
            if isinstance(vote := self._download(sources, record.qubits, patience, False), dict):
                record.voted = vote
                return self._save(record)
            self._await_result(patience)

    def _await_result(self, patience: Patience) -> None:
        self._report("completed, and its result is not there yet", patience)
        if not patience.pause():
            raise TimeoutError(
                f"Job {self.id} has completed, but IonQ has no result for it after "
                f"{patience.seconds:g} s. {self._resume()}"
            )

    def _download(
        self,
        sources: Iterable[outcomes.Source],
        qubits: int,
        patience: Patience,
        insist_on_shots: bool,
    ) -> outcomes.Outcome | None:
        """The best result that is there and can be read, or None if it is worth waiting."""

        def download(path: str, _job_id: str) -> Any:
            try:
                return self._client.download(path)
            except RequestError as error:
                # An artifact that is refused leaves the other formats to try.
                if error.status == 404 or ("/artifacts/" in path and not error.may_pass):
                    return None
                raise

        fault = None
        for source in sources:
            payload = self._ask(functools.partial(download, source.path), patience)
            if payload is None:
                if source.has_shots and insist_on_shots:
                    return None
                continue
            try:
                return outcomes.read(source, payload, qubits)
            except ValueError as error:
                fault = fault or error
        if fault:
            raise RuntimeError(f"Job {self.id}: the result from IonQ is unusable: {fault}.")
        return None

    def _status(self, patience: Patience) -> str:
        if self._record and self._record.has_result:
            return "completed"
        self._identify(patience)
        return self._ask(self._read_status, patience)

    def _read_status(self, job_id: str) -> str:
        job = self._reply = self._client.get(f"jobs/{job_id}")
        status = _status_in(job)
        if self._record is None and records.is_job_id(job.get("name")):
            # The id was lost with IonQ's first reply, and the user has looked it up.
            record = records.find(job["name"])
            if record and record.id is None:
                self._learn_id(record, job_id)
        if status in _UNSUCCESSFUL:
            ended = "failed" if status == "failed" else f"was {status}"
            self.failure = f"Job {job_id} {ended}. {self._reason(job.get('failure'))}"
        return status

    def _reason(self, failure: object) -> str:
        if isinstance(failure, dict):
            parts = (failure.get("code"), failure.get("message") or failure.get("error"))
            failure = ": ".join(str(part) for part in parts if part)
        return (
            f"IonQ's reason: {self._client.quote(failure)}" if failure else "IonQ gave no reason."
        )

    def _identify(self, patience: Patience) -> None:
        """Looks the job up by name, if IonQ's reply to its creation never came."""
        record = self._record
        if record is None or record.id is not None:
            return
        found = self._ask(self._client.find, patience)
        if found is None or not records.is_job_id(found):
            raise RuntimeError(
                f"{self._client.host} lists no recent job named {record.name}, which was sent to "
                f"{record.host} at {record.created}. If that was over a minute ago and IonQ's "
                "console does not show it either, it was not created."
            )
        self._learn_id(record, found)

    def _learn_id(self, record: records.Record, job_id: str) -> None:
        record.id = job_id
        self._record = record
        self._save(record)

    def _save(self, record: records.Record) -> None:
        # The first record is on disk and leads to the job, so a full disk must not cost the result.
        try:
            record.save()
        except OSError as error:
            say(f"Job {self.id}: could not update {record.path} ({error}).")

    def _ask(self, request: Callable[[str], T], patience: Patience) -> T:
        """Repeats a harmless request about this job until it succeeds or cannot."""
        from cirq_arith.backends.ionq.client import REQUEST_SECONDS

        while True:
            # The last attempt starts at the deadline, and needs a moment of its own.
            self._client.seconds = min(REQUEST_SECONDS, max(patience.left, 2.0))
            try:
                return request(self.id)
            except RequestError as error:
                if error.status == 404:
                    sent = f" It was sent to {self._record.host}." if self._record else ""
                    raise RuntimeError(
                        f"{self._client.host} found nothing for job {self.id} with this key.{sent}"
                    ) from None
                if not error.may_pass:
                    raise RuntimeError(f"Job {self.id}: {error}. {self._resume()}") from None
                self._report(f"{error}; trying again", patience)
                if not patience.pause(error.retry_after):
                    raise TimeoutError(
                        f"Job {self.id}: no usable answer within {patience.seconds:g} s: {error}. "
                        + self._resume()
                    ) from None

    def _report(self, news: str, patience: Patience) -> None:
        last_news, last_time = self._reported
        if self._progress and (news != last_news or time.monotonic() > last_time + _REPORT_SECONDS):
            say(f"Job {self.id}: {news} ({patience.elapsed:.0f} s)")
            self._reported = (news, time.monotonic())

    def _resume(self) -> str:
        return f"Get its result later with: cirq-arith job {self.id} result"

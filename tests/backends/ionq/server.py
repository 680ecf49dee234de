"""A stand-in for IonQ's API on loopback, which runs the JSON that it is sent.

It refuses what IonQ's schema refuses, and holds each of its replies against `ionq-core`'s models.
"""

import collections
import contextlib
import copy
import http.server
import json
import re
import threading
import urllib.parse
import uuid
from collections.abc import Iterator

import numpy as np
from ionq_core import models

from tests.backends.ionq import machine, schema

KEY = "s3cr3t-Key-of-the-tests"
NOW = "2026-12-20T06:00:00Z"

_CHARACTERIZATION = {
    "id": "617a1f8b-59d4-435d-aa33-695433d7155e",
    "date": NOW,
    "qubits": 36,
    "fidelity": {"1q": {"median": 0.9997}, "2q": {"median": 0.9931}, "spam": {"median": 0.994}},
    "timing": {"t1": 100, "t2": 0.8, "1q": 0.00011, "2q": 0.0009, "readout": 2e-4, "reset": 5e-5},
}
_QPU = {
    "status": "available",
    "degraded": False,
    "qubits": 36,
    "average_queue_time": 1_181_215,
    "last_updated": NOW,
    "characterization_id": _CHARACTERIZATION["id"],
    "supported_native_gates": ["gpi", "gpi2", "zz"],
}
_ARTIFACT_MODELS = {
    "shots.json.v2": models.IonqResultShotsJsonV2,
    "histogram.json.v2": models.IonqResultHistogramJsonV2,
    "histogram.json.v1": models.IonqResultHistogramJsonV1,
    "probabilities.json.v2": models.IonqResultProbabilitiesJsonV2,
    "probabilities.json.v1": models.IonqResultProbabilitiesJsonV1,
}


def error(code: int, message: str, keys: list[str] | None = None) -> tuple[int, dict]:
    body = {"statusCode": code, "error": http.HTTPStatus(code).phrase, "message": message}
    if keys:
        body["validation"] = {"source": "payload", "keys": keys}
    schema.assert_fits(models.BadRequestError, body)
    return code, body


def _checked(model, body: dict, code: int = 200) -> tuple[int, dict]:
    schema.assert_fits(model, body)
    return code, body


class FakeIonQ(http.server.ThreadingHTTPServer):
    """The server, and what a test may read from it or arrange.

    Attributes:
        log: The route of each request, as `_ROUTES` names them.
        jobs: Each job by id, with the request that made it under "body".
        faults: For each route, what befalls its next requests: an HTTP status, a status with
            headers, "drop", "hang" or "garbage".
        lost_replies: The same for "create", but after the job is made.
        statuses: What new jobs report, poll by poll. The last one stays.
        failure: The `failure` field of new jobs.
        probabilities: A result to give in place of the simulated one.
        formats: The artifacts that new jobs list, without the prefix "ionq.result.".
        gate_counts: What new jobs report in place of their true counts.
        ran_on: The back end that jobs report in place of their own.
        qpus: The description of each QPU.
        characterization: That of every QPU.
    """

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.log: list[str] = []
        self.jobs: dict[str, dict] = {}
        self.faults: dict[str, list] = collections.defaultdict(list)
        self.lost_replies: list = []
        self.statuses = ["completed"]
        self.failure: dict | None = None
        self.probabilities: dict | None = None
        self.formats = ["probabilities.json.v2"]
        self.gate_counts: dict | None = None
        self.ran_on: str | None = None
        self.qpus = {name: dict(_QPU) for name in ("qpu.forte-1", "qpu.forte-enterprise-1")}
        self.characterization = copy.deepcopy(_CHARACTERIZATION)
        self.closing = threading.Event()

    @property
    def only_job(self) -> dict:
        (job,) = self.jobs.values()
        return job

    def answer(self, route: str, names: tuple, body: dict, query: dict) -> tuple[int, object]:
        if route == "create":
            return self._create(body)
        if route == "list":  # one job a page
            page = int(query.get("next", ["0"])[0])
            jobs = [self._view(job) for job in self.jobs.values()]
            following = str(page + 1) if page + 1 < len(jobs) else None
            return _checked(models.GetJobsResponse, {"jobs": jobs[page:][:1], "next": following})
        if route in ("backend", "characterization"):
            if names[0] not in self.qpus:
                return error(404, "No such back end")
            if route == "backend":
                return _checked(models.Backend, {"backend": names[0], **self.qpus[names[0]]})
            assert names[1] == self.characterization["id"]
            return _checked(models.Characterization, self.characterization)
        if names[0] not in self.jobs:
            return error(404, "No such job")
        job = self.jobs[names[0]]
        if route == "cancel":  # as at IonQ, even a completed job
            job["statuses"] = ["canceled"]
            return _checked(models.JobCanceledResponse, {"id": job["id"], "status": "canceled"})
        if route == "status":
            view = self._view(job) | {"child_job_ids": None}
            job["statuses"] = job["statuses"][1:] or job["statuses"]
            return _checked(models.SingleCircuitJob, view)
        if job["statuses"] != ["completed"]:
            return error(404, "Not yet completed")
        if query.get("sharpen") == ["true"]:
            return 200, job["vote"]
        return 200, job["result"] if route == "result" else job["artifacts"][names[1]][1]

    def _create(self, body: dict) -> tuple[int, dict]:
        gates = {name: qpu["supported_native_gates"] for name, qpu in self.qpus.items()}
        if wrong := schema.faults_in(body, gates | {"simulator": ["zz", "ms"]}):
            return error(400, "Invalid request payload", wrong)
        job_id, circuit = str(uuid.uuid4()), body["input"]["circuit"]
        two = sum(len(gate.get("targets", ())) == 2 for gate in circuit)
        job = self.jobs[job_id] = {
            "id": job_id,
            "body": body,
            "statuses": list(self.statuses),
            "failure": self.failure,
            "result": self.probabilities or machine.simulate(body["input"]),
            "gate_counts": self.gate_counts or {"1q": len(circuit) - two, "2q": two},
        }
        job["artifacts"] = {
            str(uuid.uuid4()): (form, _artifact(job, form)) for form in self.formats
        }
        job["vote"] = {max(job["result"], key=job["result"].get): 1.0}
        reply = {"id": job_id, "status": "submitted", "session_id": None}
        return _checked(models.JobCreationResponse, reply, 201)

    def _view(self, job: dict) -> dict:
        body, done = job["body"], job["statuses"][0] == "completed"
        results = {
            f"ionq.result.{form}": {
                "id": artifact,
                "format": f"ionq.result.{form}",
                "media_type": "application/json",
            }
            for artifact, (form, _) in job["artifacts"].items()
        }
        unknown = (
            "project_id parent_job_id session_id started_at completed_at execution_duration_ms"
        )
        unknown += " predicted_wait_time_ms predicted_execution_duration_ms"
        return dict.fromkeys(unknown.split()) | {
            **{field: body.get(field) for field in ("name", "backend", "metadata", "type")},
            "backend": self.ran_on or body["backend"],
            "id": job["id"],
            "status": job["statuses"][0],
            "dry_run": False,
            "submitter_id": "someone",
            "submitted_at": NOW,
            "failure": job["failure"],
            "settings": {},
            "output": job.get("output", {}),
            "stats": {"qubits": body["input"]["qubits"], "gate_counts": job["gate_counts"]}
            if done
            else {},
            "results": results if done else None,
        }


def _artifact(job: dict, form: str) -> object:
    """A job's result in one format. Its shots, kept under "shots", are the same in each."""
    kind, _, version = form.split(".")
    weights, width = job["result"], job["body"]["input"]["qubits"]
    if kind != "probabilities":
        chances = np.array(list(weights.values())) / sum(weights.values())
        rng = np.random.default_rng(0)
        job["shots"] = rng.choice(list(weights), job["body"]["shots"], p=chances).tolist()
        weights = dict(collections.Counter(job["shots"]))

    def bits(state: str) -> str:
        return f"{int(state):0{width}b}"[::-1]

    if version == "v1":
        payload = job["shots"] if kind == "shots" else weights
    elif kind == "shots":
        rows = (list(map(int, bits(state))) for state in job["shots"])
        payload = {"shots": [{"registers": {"output_all": row}} for row in rows]}
    else:
        payload = {kind: {"registers": {"output_all": {bits(s): w for s, w in weights.items()}}}}
    if form in _ARTIFACT_MODELS:
        schema.assert_fits(_ARTIFACT_MODELS[form], payload)
    return payload


_ROUTES = {
    "create": r"POST /v0\.4/jobs",
    "list": r"GET /v0\.4/jobs",
    "status": r"GET /v0\.4/jobs/([^/]+)",
    "result": r"GET /v0\.4/jobs/([^/]+)/results/probabilities",
    "artifact": r"GET /v0\.4/jobs/([^/]+)/artifacts/([^/]+)",
    "cancel": r"PUT /v0\.4/jobs/([^/]+)/status/cancel",
    "backend": r"GET /v0\.4/backends/([^/]+)",
    "characterization": r"GET /v0\.4/backends/([^/]+)/characterizations/([^/]+)",
}


class _Handler(http.server.BaseHTTPRequestHandler):
    server: FakeIonQ

    def _serve(self) -> None:
        server, url = self.server, urllib.parse.urlsplit(self.path)
        data = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if len(data) > schema.MAX_BODY_BYTES:
            return self._reply(*error(413, "The body is too large"))
        if data and self.headers["Content-Type"] != "application/json":
            return self._reply(*error(415, "The body must be JSON"))
        body = json.loads(data or "{}")
        for route, pattern in _ROUTES.items():
            if match := re.fullmatch(pattern, f"{self.command} {url.path}"):
                server.log.append(route)
                break
        else:
            return self._reply(404, {})
        if route != "backend" and self.headers["Authorization"] != f"apiKey {KEY}":
            return self._fail(401)
        if server.faults[route]:
            return self._fail(server.faults[route].pop(0))
        reply = server.answer(route, match.groups(), body, urllib.parse.parse_qs(url.query))
        if route == "create" and server.lost_replies:
            return self._fail(server.lost_replies.pop(0))
        return self._reply(*reply)

    do_GET = do_POST = do_PUT = _serve

    def _fail(self, fault: int | str | tuple[int, dict]) -> None:
        if fault == "hang":
            self.server.closing.wait()
        elif fault == "garbage":
            self._reply(200, "<html>Down for maintenance</html>")
        elif fault != "drop":
            code, headers = fault if isinstance(fault, tuple) else (fault, {})
            # A careless server, which repeats the key.
            message = f"Trouble\x1b[2J with {self.headers['Authorization']}"
            self._reply(code, {"statusCode": code, "message": message}, headers)

    def _reply(self, code: int, body: object, headers: dict | None = None) -> None:
        data = (body if isinstance(body, str) else json.dumps(body)).encode()
        self.send_response(code)
        for name, value in {"Content-Length": len(data), **(headers or {})}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *args: object) -> None:
        pass


@contextlib.contextmanager
def serving() -> Iterator[FakeIonQ]:
    with FakeIonQ() as server:
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()

"""A stand-in for IonQ's API on loopback, which runs the JSON that it is sent.

Its simulator follows IonQ's definitions of the gates and owes nothing to Cirq, so a wrong angle or
bit order gives a wrong answer.
"""

import collections
import contextlib
import http.server
import json
import re
import threading
import urllib.parse
import uuid
from collections.abc import Iterator

import numpy as np

KEY = "s3cr3t-Key-of-the-tests"

_PAULI = {
    "x": np.array([[0, 1], [1, 0]]),
    "y": np.array([[0, -1j], [1j, 0]]),
    "z": np.array([[1, 0], [0, -1]]),
}
# Each fixed gate, up to a global phase, as an axis and an angle in units of pi.
_FIXED = {
    **{axis: (axis, 1) for axis in "xyz"},
    "v": ("x", 0.5),
    "vi": ("x", -0.5),
    "s": ("z", 0.5),
    "si": ("z", -0.5),
    "t": ("z", 0.25),
    "ti": ("z", -0.25),
}


def simulate(program: dict) -> dict[str, float]:
    """Decimal state -> probability. Each gate is exp(-i angle P / 2) for a product P of Paulis."""
    assert program["gateset"] == "qis"
    width = program["qubits"]
    state = np.zeros((2,) * width, complex)
    state.flat[0] = 1
    for gate in program["circuit"]:
        name = gate["gate"]
        if name in _FIXED:
            axis, angle = _FIXED[name][0], _FIXED[name][1] * np.pi
        else:
            assert (name, len(gate["targets"])) in {
                *((f"r{axis}", 1) for axis in "xyz"),
                *((axis * 2, 2) for axis in "xyz"),
            }
            axis, angle = name[-1], gate["rotation"]
        flipped = state
        for qubit in gate["targets"]:
            assert 0 <= qubit < width
            index = width - 1 - qubit  # qubit 0 is the lowest bit
            flipped = np.moveaxis(np.tensordot(_PAULI[axis], flipped, (1, index)), 0, index)
        state = np.cos(angle / 2) * state - 1j * np.sin(angle / 2) * flipped
    return {str(i): float(p) for i, p in enumerate(abs(state.ravel()) ** 2) if p > 1e-9}


class FakeIonQ(http.server.ThreadingHTTPServer):
    """The server, and what a test may read from it or arrange.

    Attributes:
        log: The route of each request: "create", "status", "result", "cancel" or "list".
        jobs: Each job by id, with the request that made it under "body".
        faults: For each route, what befalls its next requests: an HTTP status, a status with
            headers, "drop", "hang" or "garbage".
        lost_replies: The same for "create", but after the job is made.
        statuses: What new jobs report, poll by poll. The last one stays.
        failure: The `failure` field of new jobs.
        probabilities: A result to give in place of the simulated one.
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
        self.polled = threading.Event()
        self.closing = threading.Event()

    @property
    def only_job(self) -> dict:
        (job,) = self.jobs.values()
        return job

    def answer(self, route: str, job_id: str | None, body: dict, query: dict) -> tuple[int, dict]:
        if route == "create":
            assert body["type"] == "ionq.circuit.v1" and int(body["shots"]) > 0
            job_id = str(uuid.uuid4())
            self.jobs[job_id] = {
                "id": job_id,
                "body": body,
                "statuses": list(self.statuses),
                "failure": self.failure,
                "result": self.probabilities or simulate(body["input"]),
            }
            return 201, {"id": job_id, "status": "submitted"}
        if route == "list":  # one job a page
            page = int(query.get("next", ["0"])[0])
            jobs = [self._view(job) for job in self.jobs.values()]
            more = page + 1 < len(jobs)
            return 200, {"jobs": jobs[page : page + 1], "next": str(page + 1) if more else None}
        if job_id not in self.jobs:
            return 404, {"statusCode": 404, "error": "Not Found", "message": "No such job"}
        job = self.jobs[job_id]
        if route == "result":
            return (200, job["result"]) if job["statuses"] == ["completed"] else (404, {})
        if route == "cancel":  # as at IonQ, even a completed job
            job["statuses"] = ["canceled"]
        view = self._view(job)
        job["statuses"] = job["statuses"][1:] or job["statuses"]
        self.polled.set()
        return 200, view

    def _view(self, job: dict) -> dict:
        return {
            **{field: job["body"].get(field) for field in ("name", "backend", "metadata")},
            "id": job["id"],
            "status": job["statuses"][0],
            "failure": job["failure"],
            "stats": {"qubits": job["body"]["input"]["qubits"]},
        }


_ROUTES = {
    "create": r"POST /v0\.4/jobs()",
    "list": r"GET /v0\.4/jobs()",
    "status": r"GET /v0\.4/jobs/([^/]+)",
    "result": r"GET /v0\.4/jobs/([^/]+)/results/probabilities",
    "cancel": r"PUT /v0\.4/jobs/([^/]+)/status/cancel",
}


class _Handler(http.server.BaseHTTPRequestHandler):
    server: FakeIonQ

    def _serve(self) -> None:
        server, url = self.server, urllib.parse.urlsplit(self.path)
        body = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "{}")
        for route, pattern in _ROUTES.items():
            if match := re.fullmatch(pattern, f"{self.command} {url.path}"):
                server.log.append(route)
                break
        else:
            return self._reply(404, {})
        if self.headers["Authorization"] != f"apiKey {KEY}":
            return self._fail(401)
        if server.faults[route]:
            return self._fail(server.faults[route].pop(0))
        reply = server.answer(route, match[1], body, urllib.parse.parse_qs(url.query))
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

    def _reply(self, code: int, body: dict | str, headers: dict | None = None) -> None:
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

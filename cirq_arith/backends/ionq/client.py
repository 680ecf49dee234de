"""cirq-ionq's client, held to one attempt a request and a deadline on each.

Left alone it repeats a job's creation after a server error, waits on a silent socket for ever, and
carries settings from one job to the next. This is the only module that uses its private names.
"""

import concurrent.futures
import copy
import re
import threading
import urllib.parse
from collections.abc import Callable
from typing import Any

import cirq
import cirq_ionq
import requests
import urllib3
from cirq_ionq.ionq_client import _IonQClient

from cirq_arith.backends.ionq.errors import RequestError

REQUEST_SECONDS = 30.0
_PAGES_SEARCHED = 10
_KEY_HELP = "Set IONQ_API_KEY (or CIRQ_IONQ_API_KEY, which is read first) to a key from IonQ."
_BAD_HOST = (
    "The IonQ host must be a URL such as https://api.ionq.co. "
    "Check IONQ_REMOTE_HOST and CIRQ_IONQ_REMOTE_HOST."
)


def default_service(api_key: str | None = None) -> cirq_ionq.Service:
    """The service that cirq-ionq's environment variables describe."""
    try:
        return cirq_ionq.Service(api_key=api_key)
    except OSError:
        raise ValueError(f"There is no IonQ API key. {_KEY_HELP}") from None
    except (AssertionError, ValueError):
        raise ValueError(_BAD_HOST) from None


class Client(_IonQClient):
    """A private copy of a service's client. The service itself is never changed.

    Each call sends one request, and raises `RequestError` if that fails.

    Attributes:
        host: The API's address, without any password.
        seconds: How long the next request may take.
    """

    def __init__(self, service: cirq_ionq.Service | None = None) -> None:
        service = service or default_service()
        self.__dict__.update(vars(service._client), batch_mode=False)
        self._key = service.api_key or ""
        self._settings = service.job_settings
        self.seconds = REQUEST_SECONDS
        # `requests` would quote such a key in its own complaint.
        if not re.fullmatch(r"[!-~]+", self._key):
            raise ValueError(
                f"The IonQ API key holds a space, a line break or a non-ASCII letter. {_KEY_HELP}"
            )
        try:
            url = urllib.parse.urlsplit(requests.Request("GET", self.url).prepare().url or "")
        except ValueError:
            raise ValueError(_BAD_HOST) from None
        if url.scheme not in ("http", "https"):
            raise ValueError(_BAD_HOST)
        self.host = f"{url.scheme}://{url.netloc.rpartition('@')[2]}"

    def create(
        self,
        circuit: cirq.Circuit,
        *,
        name: str,
        backend: str,
        shots: int,
        noise: dict | None,
        error_mitigation: dict | None,
    ) -> dict:
        """Asks for a job and returns the reply.

        `Service.create_job` also fetches the new job, and loses its id if that fails.
        """
        program = cirq_ionq.Serializer().serialize_single_circuit(
            circuit,
            job_settings=copy.deepcopy(self._settings),
            error_mitigation=error_mitigation,
            noise=noise,
        )
        program.input["gateset"] = "qis"  # a circuit with no gate would pass for "native"
        return self.create_job(program, repetitions=shots, target=backend, name=name)

    def find(self, name: str) -> str | None:
        """The id of the job called `name`, among the first thousand that IonQ lists."""
        # `list_jobs` never returns from an empty page whose "next" is null.
        params: dict[str, Any] = {"limit": 100}
        for _ in range(_PAGES_SEARCHED):
            page = self._make_request(
                lambda: requests.get(f"{self.url}/jobs", params=params, headers=self.headers), {}
            ).json()
            jobs = page.get("jobs")
            if not isinstance(jobs, list):
                raise RequestError("IonQ's reply has no list of jobs")
            for job in jobs:
                if isinstance(job, dict) and job.get("name") == name:
                    return str(job.get("id"))
            if not page.get("next"):
                break
            params["next"] = page["next"]
        return None

    def quote(self, text: object) -> str:
        """The server's words as one short printable line, without the key."""
        line = " ".join(str(text).replace(self._key, "[key]").split())
        return "".join(c if c.isprintable() else "?" for c in line[:500])

    def _make_request(
        self, request: Callable[[], requests.Response], json: dict
    ) -> requests.Response:
        try:
            response = _within(self.seconds, request)
        except TimeoutError:
            raise RequestError(f"{self.host} did not answer in {self.seconds:.3g} s") from None
        except OSError as error:  # which includes every exception of `requests`
            raise self._connection_error(error) from None
        try:
            body = response.json()
        except ValueError:
            body = None
        if not response.ok:
            raise self._http_error(response, body)
        if not isinstance(body, dict):
            raise RequestError(f"the reply from {self.host} is not a JSON object")
        return response

    def _connection_error(self, error: OSError) -> RequestError:
        reason = getattr(error.args[0], "reason", None) if error.args else None
        # urllib3 files a refused connection and an unknown name under this class too.
        if isinstance(reason, urllib3.exceptions.ConnectTimeoutError):
            # A POST that was carried out and then redirected goes on as a GET.
            unsent = getattr(getattr(error, "request", None), "method", None) == "POST"
            return RequestError(f"could not connect to {self.host}", had_no_effect=unsent)
        return RequestError(f"the connection to {self.host} failed ({type(error).__name__})")

    def _http_error(self, response: requests.Response, body: object) -> RequestError:
        code = response.status_code
        detail = body.get("message") or body.get("error") if isinstance(body, dict) else None
        if isinstance(detail, dict):
            detail = detail.get("message") or detail
        said = f"HTTP {code}: {self.quote(detail or response.reason).rstrip('.')}"
        if code == requests.codes.unauthorized:
            message = f"IonQ rejected the API key ({said}). {_KEY_HELP.rstrip('.')}"
        else:
            message = f"IonQ answered {said}"
        delay = response.headers.get("Retry-After", "")
        return RequestError(
            message,
            status=code,
            had_no_effect=code < 500 and code not in (408, 409) and not response.history,
            retry_after=float(delay) if delay.isascii() and delay.isdigit() else 0,
        )


class DryClient(Client):
    """Needs no key and sends nothing: `create` returns the body that it would have sent."""

    def __init__(self, service: cirq_ionq.Service | None = None) -> None:
        super().__init__(service or default_service(api_key="unused"))

    def _make_request(self, request: object, json: dict) -> Any:
        return _Echo(json)


class _Echo(dict):
    def json(self) -> dict:
        return dict(self)


def _within(seconds: float, request: Callable[[], requests.Response]) -> requests.Response:
    """Runs a request that has no time-out of its own. An executor's threads would block exit."""
    future: concurrent.futures.Future[requests.Response] = concurrent.futures.Future()

    def work() -> None:
        try:
            future.set_result(request())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return future.result(timeout=seconds)

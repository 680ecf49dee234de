"""Requests to version 0.4 of IonQ's API: one attempt each, with a deadline.

IonQ's own clients, cirq-ionq and ionq-core, both repeat a job's creation after a server error by
default, which can pay twice. A `cirq_ionq.Service` serves here only as the holder of a host and a
key, and the tests hold these requests against ionq-core's models.
"""

import concurrent.futures
import functools
import json
import re
import threading
import urllib.parse
from collections.abc import Callable
from typing import Any

import cirq_ionq
import requests
import urllib3

from cirq_arith.backends.ionq.errors import RequestError

REQUEST_SECONDS = 30.0
_PAGES_SEARCHED = 10
_KEY_HELP = "Set IONQ_API_KEY (or CIRQ_IONQ_API_KEY, which is read first) to a key from IonQ."
_BAD_HOST = (
    "The IonQ host must be a URL such as https://api.ionq.co. "
    "Check IONQ_REMOTE_HOST and CIRQ_IONQ_REMOTE_HOST."
)


def encoded(body: dict[str, Any]) -> bytes:
    """A request's body as it is sent."""
    return json.dumps(body, separators=(",", ":"), allow_nan=False).encode()


class Client:
    """Each call sends one request, and raises `RequestError` if that fails.

    Args:
        service: Gives the host and the key. By default, the environment does.

    Attributes:
        host: The API's address, without any password.
        seconds: How long the next request may take.
    """

    def __init__(self, service: cirq_ionq.Service | None = None) -> None:
        try:
            service = service or cirq_ionq.Service()
        except OSError:
            raise ValueError(f"There is no IonQ API key. {_KEY_HELP}") from None
        except (AssertionError, ValueError):
            raise ValueError(_BAD_HOST) from None
        self._key = service.api_key or ""
        self.seconds = REQUEST_SECONDS
        # `requests` would quote such a key in its own complaint.
        if not re.fullmatch(r"[!-~]+", self._key):
            raise ValueError(
                f"The IonQ API key holds a space, a line break or a non-ASCII letter. {_KEY_HELP}"
            )
        try:
            url = urllib.parse.urlsplit(
                requests.Request("GET", service.remote_host).prepare().url or ""
            )
        except ValueError:
            raise ValueError(_BAD_HOST) from None
        if url.scheme not in ("http", "https"):
            raise ValueError(_BAD_HOST)
        self.host = f"{url.scheme}://{url.netloc.rpartition('@')[2]}"
        self._root = f"{url.scheme}://{url.netloc}/v0.4"

    def get(self, path: str, seconds: float | None = None, **query: object) -> dict[str, Any]:
        """The JSON object at `path`, such as "jobs/ID"."""
        return self._object(self._send("GET", path, seconds, params=query))

    def download(self, path: str) -> dict[str, Any] | list[Any]:
        """The JSON object or list at `path`."""
        reply = self._send("GET", path)
        return reply if isinstance(reply, list) else self._object(reply)

    def create(self, body: dict[str, Any]) -> dict[str, Any]:
        """Asks for a job, and returns the reply."""
        return self._object(self._send("POST", "jobs", data=encoded(body)))

    def cancel(self, job_id: str) -> dict[str, Any]:
        """Cancels a job in any state, and returns the reply."""
        return self._object(self._send("PUT", f"jobs/{job_id}/status/cancel"))

    def find(self, name: str) -> str | None:
        """The id of the job called `name`, among the first thousand that IonQ lists."""
        following = None
        for _ in range(_PAGES_SEARCHED):
            page = self.get("jobs", limit=100, next=following)
            jobs = page.get("jobs")
            if not isinstance(jobs, list):
                raise RequestError("IonQ's reply has no list of jobs")
            for job in jobs:
                if isinstance(job, dict) and job.get("name") == name:
                    return str(job.get("id"))
            if not (following := page.get("next")):
                break
        return None

    def quote(self, text: object) -> str:
        """The server's words as one short printable line, without the key."""
        line = " ".join(str(text).replace(self._key, "[key]").split())
        return "".join(c if c.isprintable() else "?" for c in line[:500])

    def _send(self, method: str, path: str, seconds: float | None = None, **parts: Any) -> Any:
        """The reply's JSON, or None if it is something else."""
        seconds = seconds or self.seconds
        headers = {
            "Authorization": f"apiKey {self._key}",
            "Content-Type": "application/json",
            "User-Agent": "cirq-arith",
        }
        # The socket's own time-out only ends the thread, once the deadline has passed.
        parts |= {"headers": headers, "timeout": 2 * seconds}
        request = functools.partial(requests.request, method, f"{self._root}/{path}", **parts)
        try:
            response = _within(seconds, request)
        except TimeoutError:
            raise RequestError(f"{self.host} did not answer in {seconds:.3g} s") from None
        except OSError as error:  # which includes every exception of `requests`
            raise self._connection_error(error) from None
        try:
            body = response.json()
        except ValueError:
            body = None
        if not response.ok:
            raise self._http_error(response, body)
        return body

    def _object(self, reply: object) -> dict[str, Any]:
        if not isinstance(reply, dict):
            raise RequestError(f"the reply from {self.host} is not a JSON object")
        return reply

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
        validation = body.get("validation") if isinstance(body, dict) else None
        if (
            isinstance(validation, dict)
            and isinstance(keys := validation.get("keys"), list)
            and keys
        ):
            said += f" (wrong fields: {self.quote(', '.join(map(str, keys)))})"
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


def _within(seconds: float, request: Callable[[], requests.Response]) -> requests.Response:
    """Gives a request a deadline, however its reply trickles in. An executor would block exit."""
    future: concurrent.futures.Future[requests.Response] = concurrent.futures.Future()

    def work() -> None:
        try:
            future.set_result(request())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return future.result(timeout=seconds)

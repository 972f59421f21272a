"""A small HTTP client for the service, which rides out restarts and back-pressure."""

import time
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.parse import urlencode, urljoin, urlsplit
from urllib.request import Request, urlopen
from uuid import uuid4

from crashcurve.commands.failure import Exit, FailureError, refusal
from formats.document.faults import Document
from formats.document.jsonio import load

_REPLY_SECONDS = 300
_PATIENCE_SECONDS = 120


class Client:
    def __init__(self, url: str, key: str | None) -> None:
        if urlsplit(url).scheme not in ("http", "https"):
            raise FailureError(f"--url must start with http:// or https://, not {url}", Exit.USAGE)
        self._url, self._key, self._reached = url.rstrip("/"), key, False

    def submit(self, name: str, raw: bytes, options: Document) -> Document:
        """Sent as multipart, so that the service tells the kind of file from its content."""
        boundary = uuid4().hex
        head = (
            f'--{boundary}\r\nContent-Disposition: form-data; name="file"; '
            'filename="project"\r\n\r\n'
        )
        body = head.encode() + raw + f"\r\n--{boundary}--\r\n".encode()
        headers = {
            "Content-Type": f"multipart/form-data; boundary={boundary}",
            "Idempotency-Key": uuid4().hex,
        }
        job: Document = load(
            self._send(f"{self._url}/v1/sweeps?{urlencode(options)}", headers, body, name)
        )
        return job

    def poll(self, job: Document) -> Document:
        latest: Document = load(
            self._send(urljoin(self._url, job["links"]["self"]), {"Prefer": "wait=1"})
        )
        return latest

    def curve(self, job: Document) -> Document:
        curve: Document = load(self._send(urljoin(self._url, job["links"]["curve"]), {}))
        return curve

    def _send(
        self, url: str, headers: dict[str, str], body: bytes | None = None, source: str = ""
    ) -> bytes:
        request = Request(url, body, headers)
        if self._key:
            request.add_unredirected_header("Authorization", f"Bearer {self._key}")
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            try:
                with urlopen(request, timeout=_REPLY_SECONDS) as reply:
                    self._reached = True
                    if reply.headers.get_content_type() != "application/json":
                        raise FailureError(f"{self._url} is not a Crashcurve service", Exit.SERVICE)
                    return bytes(reply.read())
            except HTTPError as error:
                with error:
                    failure, pause = _failure(error, source), error.headers.get("Retry-After", "")
                if error.code not in (429, 502, 503, 504):
                    raise failure from None
            except (OSError, HTTPException, ValueError) as error:
                cause = getattr(error, "reason", error)
                failure, pause = (
                    FailureError(
                        f"cannot reach {self._url} ({cause}): is `crashcurve serve` running?",
                        Exit.SERVICE,
                    ),
                    "",
                )
                if not self._reached:
                    raise failure from None
            if time.monotonic() > deadline:
                raise failure
            time.sleep(min(int(pause), 30) if pause.isdecimal() else 1)


def _failure(error: HTTPError, source: str) -> FailureError:
    if error.headers.get_content_type() != "application/problem+json":
        return FailureError(f"the service answered {error.code} {error.reason}", Exit.SERVICE)
    problem = load(error.read())
    if error.code in (400, 413, 415, 422):
        return refusal(
            source, problem["detail"], [fault["detail"] for fault in problem.get("errors", ())]
        )
    hint = (
        "give a valid key with --key or CRASHCURVE_API_KEY"
        if error.code == 401
        else problem["detail"]
    )
    return FailureError(f"the service answered {error.code}: {hint}", Exit.SERVICE)

"""HTTP requests to the service, which ride out restarts and back-pressure."""

import time
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.parse import urlencode, urlsplit
from urllib.request import Request, urlopen
from uuid import uuid4

from crashcurve.library.errors import InvalidProject, ServiceError
from formats.document.faults import Document
from formats.document.jsonio import load

_REPLY_SECONDS, _POLL_SECONDS = 300, 0.2
_PATIENCE_SECONDS = 120
_REFUSED, _PASSING = (400, 413, 415, 422), (429, 502, 503, 504)


class Connection:
    def __init__(self, url: str, key: str | None) -> None:
        if urlsplit(url).scheme not in ("http", "https"):
            raise ValueError(f"url must start with http:// or https://, not {url}")
        self._url, self._key, self._reached = url.rstrip("/"), key, False

    def upload(
        self,
        raw: bytes,
        query: Document,
        idempotency_key: str | None = None,
        crash_data: bytes | None = None,
        changes: bytes | None = None,
    ) -> bytes:
        """Sent as multipart, so that the service tells the kind of file from its content."""
        boundary = uuid4().hex
        head = '--{0}\r\nContent-Disposition: form-data; name="{1}"; filename="{1}"\r\n\r\n'
        parts = (
            head.format(boundary, name).encode() + content + b"\r\n"
            for name, content in (("file", raw), ("crash_data", crash_data), ("changes", changes))
            if content is not None
        )
        headers = {
            "Content-Type": f"multipart/form-data; boundary={boundary}",
            "Idempotency-Key": idempotency_key or uuid4().hex,
        }
        body = b"".join(parts) + f"--{boundary}--\r\n".encode()
        return self.send("POST", "/v1/sweeps", query, headers, body)

    def send(
        self,
        method: str,
        path: str,
        query: Document | None = None,
        headers: dict[str, str] | None = None,
        body: bytes | None = None,
        expected: str | None = "application/json",
    ) -> bytes:
        """The reply's body. A reply of another type than `expected` is from some other server."""
        url = self._url + path + (f"?{urlencode(query)}" if query else "")
        request = Request(url, body, headers or {}, method=method)
        if self._key:
            request.add_unredirected_header("Authorization", f"Bearer {self._key}")
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            try:
                with urlopen(request, timeout=_REPLY_SECONDS) as reply:
                    self._reached = True
                    if expected not in (None, reply.headers.get_content_type()):
                        raise ServiceError(f"{self._url} is not a Crashcurve service")
                    if reply.status != 202 or method != "GET":
                        return bytes(reply.read())
                # The workers are still at it, however long that takes.
                time.sleep(_POLL_SECONDS)
                deadline = time.monotonic() + _PATIENCE_SECONDS
                continue
            except HTTPError as error:
                with error:
                    failure, pause = _failure(error), error.headers.get("Retry-After", "")
                if error.code not in _PASSING:
                    raise failure from None
            except (OSError, HTTPException, ValueError) as error:
                cause = getattr(error, "reason", error)
                away = f"cannot reach {self._url} ({cause}): is `crashcurve serve` running?"
                failure, pause = ServiceError(away), ""
                if not self._reached:
                    raise failure from None
            if time.monotonic() > deadline:
                raise failure
            time.sleep(min(int(pause), 30) if pause.isdecimal() else 1)


def _failure(error: HTTPError) -> Exception:
    if error.headers.get_content_type() != "application/problem+json":
        return ServiceError(f"the service answered {error.code} {error.reason}", error.code)
    problem = load(error.read())
    if error.code in _REFUSED:
        return InvalidProject(problem["detail"], problem.get("errors", []), error.code)
    return ServiceError(f"the service answered {error.code}: {problem['detail']}", error.code)

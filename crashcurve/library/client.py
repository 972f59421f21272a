"""A client for a running service."""

import time
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, Unpack
from urllib.parse import quote
from uuid import uuid4

from crashcurve.library.connection import Connection
from crashcurve.library.curve import Curve
from crashcurve.library.errors import JobFailedError, ServiceError, refusals_as_invalid
from crashcurve.library.inputs import Number, Options, Source, json_of, query_of
from crashcurve.library.project import Project, project_content
from crashcurve.library.records import parsed
from crashcurve.library.results import Comparison, Job
from formats.document.faults import Document
from formats.document.jsonio import dump, load

_MOST_BYTES = 2**30
"""The service applies its own limit, which may be above the default one."""
_PATHS = {"schedule": "schedules/{duration}", "chart": "charts/{chart}.svg"}
_PAGED = {"schedules": "schedules", "crash-plan": "steps"}


class Client:
    """Submits projects, waits for their jobs and fetches their curves.

    It repeats a request for up to two minutes while the service restarts or is full, and never
    makes two jobs of one submission. A job may be given as a `Job` or by its id.
    """

    def __init__(self, url: str = "http://127.0.0.1:8000", key: str | None = None) -> None:
        self._connection = Connection(url, key)

    def solve(
        self,
        source: Source | Project,
        *,
        crash_data: Source | None = None,
        changes: Source | None = None,
        time_limit: Number | None = None,
        **options: Unpack[Options],
    ) -> Curve:
        """Submit, wait and fetch."""
        return self.curve(
            self.submit(
                source, crash_data=crash_data, changes=changes, time_limit=time_limit, **options
            )
        )

    def submit(
        self,
        source: Source | Project,
        *,
        crash_data: Source | None = None,
        changes: Source | None = None,
        idempotency_key: str | None = None,
        durations_per_task: int | None = None,
        time_limit: Number | None = None,
        **options: Unpack[Options],
    ) -> Job:
        """Queue anything that `read` takes. The same `idempotency_key` gives the same job."""
        with refusals_as_invalid():
            raw = project_content(source, _MOST_BYTES).raw
            query = query_of(
                {**options, "durations_per_task": durations_per_task, "time_limit": time_limit}
            )
            beside = [
                None if own is None else project_content(own, _MOST_BYTES).raw
                for own in (crash_data, changes)
            ]
        return Job.of(parsed(self._connection.upload(raw, query, idempotency_key, *beside)))

    def scenario(
        self,
        parent: Job | str,
        changes: Mapping[str, Any],
        name: str | None = None,
        *,
        idempotency_key: str | None = None,
        time_limit: Number | None = None,
    ) -> Job:
        """Queue the parent's project with these changes."""
        with refusals_as_invalid():
            body = json_of({"name": name, "changes": changes})
        key = idempotency_key or uuid4().hex
        headers = {"Content-Type": "application/json", "Idempotency-Key": key}
        path, query = f"{_path_of(parent)}/scenarios", query_of({"time_limit": time_limit})
        return Job.of(parsed(self._connection.send("POST", path, query, headers, body)))

    def scenarios(self, parent: Job | str) -> list[Job]:
        """Newest first."""
        jobs, query = list[Job](), Document()
        while True:
            page = parsed(self._connection.send("GET", f"{_path_of(parent)}/scenarios", query))
            jobs += map(Job.of, page["jobs"])
            if page["next"] is None:
                return jobs
            query = {"after": page["next"]}

    def compare(self, jobs: Iterable[Job | str]) -> Comparison:
        """Wait for the jobs, and say how each differs from the first."""
        query = {"sweeps": ",".join(self._succeeded(job).id for job in jobs)}
        return Comparison.from_json(self._connection.send("GET", "/v1/comparisons", query))

    def job(self, job: Job | str) -> Job:
        """The job as it is now."""
        return self._polled(job, 0)

    def wait(self, job: Job | str, timeout: float | None = None) -> Job:
        """The job once it has ended, in any way. After `timeout` seconds, `TimeoutError`."""
        start, latest = time.monotonic(), self.job(job)
        while latest.status in ("queued", "running"):
            if timeout is not None and time.monotonic() - start >= timeout:
                raise TimeoutError(f"job {latest.id} is still {latest.status} after {timeout} s")
            # A busy service answers at once, however long it is asked to wait.
            time.sleep(min((time.monotonic() - start) / 10, 0.2))
            latest = self._polled(job, 1)
        return latest

    def curve(self, job: Job | str, timeout: float | None = None) -> Curve:
        """Wait for the job. The curve's methods then ask the service, while it keeps the job."""
        curve = Curve(partial(self._view, _path_of(self._succeeded(job, timeout))))
        # Fetched now, so that the points outlive the job.
        curve.to_dict()
        return curve

    def so_far(self, job: Job | str) -> dict[str, Any] | None:
        """The curve document of a job that may still be running; None until it has a point."""
        try:
            return parsed(
                self._connection.send("GET", f"{_path_of(job)}/curve", {"partial": "true"})
            )
        except ServiceError as error:
            if error.status == 409 and self.job(job).status not in ("failed", "cancelled"):
                return None
            raise

    def cancel(self, job: Job | str) -> Job:
        return Job.of(parsed(self._connection.send("POST", f"{_path_of(job)}/cancel")))

    def delete(self, job: Job | str) -> None:
        """Remove the job and its results from the service."""
        self._connection.send("DELETE", _path_of(job), expected=None)

    def _succeeded(self, job: Job | str, timeout: float | None = None) -> Job:
        ended = self.wait(job, timeout)
        if ended.status != "succeeded":
            raise JobFailedError(f"job {ended.id} {ended.status}: {ended.error or 'by request'}")
        return ended

    def _polled(self, job: Job | str, seconds: int) -> Job:
        headers = {"Prefer": f"wait={seconds}"}
        return Job.of(parsed(self._connection.send("GET", _path_of(job), None, headers)))

    def _view(self, job: str, view: str, query: Document, body: bytes | None) -> bytes:
        route, query = _PATHS.get(view, view), dict(query)
        for name, default in (("duration", "normal"), ("chart", "total-cost")):
            if f"{{{name}}}" in route:
                route = route.format_map({name: quote(query.pop(name, default), safe="")})
        if body is not None:
            headers = {"Content-Type": "application/json"}
            return self._connection.send("POST", f"{job}/{route}", query, headers, body)
        raw = self._connection.send("GET", f"{job}/{route}", query, expected=None)
        if view not in _PAGED or "limit" in query or query.get("format") == "csv":
            return raw
        whole = load(raw)
        while whole["next"] is not None:
            page = load(self._connection.send("GET", f"{job}/{route}", {"after": whole["next"]}))
            whole[_PAGED[view]] += page[_PAGED[view]]
            whole["next"] = page["next"]
        return dump(whole)


def _path_of(job: Job | str) -> str:
    return f"/v1/sweeps/{quote(job if isinstance(job, str) else job.id, safe='')}"

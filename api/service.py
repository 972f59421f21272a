"""What the routes share, built once for each app."""

from collections.abc import Callable
from threading import BoundedSemaphore

from flask import current_app, g

from api.cache import ViewCache
from api.helpers import Helpers
from api.metrics import Metrics
from api.problems import ProblemError
from formats.document.faults import Document
from worker.jobs import Jobs
from worker.queue import celery_app
from worker.settings import Settings
from worker.store import Store

THREADS = 96
_SHARE = THREADS // 4
"""Validation, views and waiting may each hold this many threads. The rest always serve polls."""
_CACHE_BYTES = 128 * 2**20


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.store = Store(settings)
        self.celery = celery_app(settings)
        self.readers = Helpers(settings.api_helpers, _SHARE, settings.request_seconds)
        self.viewers = Helpers(settings.api_helpers, _SHARE, settings.request_seconds)
        self.waiting = BoundedSemaphore(_SHARE)
        self.is_stopping: Callable[[], bool] = lambda: False
        self.views = ViewCache(_CACHE_BYTES)
        self.metrics = Metrics(self.store)


def service() -> Service:
    found: Service = current_app.extensions["crashcurve"]
    return found


def own_jobs() -> Jobs:
    return Jobs(service().store, g.client)


def own_job(job_id: str) -> Document:
    if (job := own_jobs().get(job_id)) is None:
        raise ProblemError(404, "no such job: it never existed, was deleted or has expired")
    return job

"""The task: solve one range of durations, and assemble the curve after the last."""

import logging
import time
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple, TypeVar

from redis import RedisError

from engine.errors import SolverFaultError
from engine.solvers.interface import Point, Solver, grid
from engine.sweep import cut_ranges, finished_curve, solver_for
from formats.document.faults import Document
from formats.document.jsonio import load
from formats.project.case import Case
from formats.project.validation import without_collection
from formats.results.curve import curve_document
from formats.stored import unpack_case
from worker.leases import Claim, Lease, Leases
from worker.store import Store, key

_NEIGHBOURS = 8
_PATIENCE_SECONDS = 120
_TURN_SECONDS = 1.0
"""A task takes further ranges for this long, as a message costs about as much as a small one."""
_SLICE_SECONDS = 2.0
"""A range of integer programs starts no new one after this, so that none can hold a worker."""
_T = TypeVar("_T")

log = logging.getLogger(__name__)


class _JobEndedError(Exception):
    """The job was cancelled, deleted or finished by someone else."""


class _PausedError(Exception):
    """The range has had its share of time, and its rest waits for another turn."""


class _Sweep(NamedTuple):
    case: Case
    solver: Solver
    durations: list[int]
    ranges: list[tuple[int, int]]


class RangeRunner:
    """`show` publishes the lease being worked on; `wake` sends messages to other workers."""

    def __init__(
        self, store: Store, show: Callable[[Lease | None], None], wake: Callable[[int], None]
    ) -> None:
        self._store, self._leases, self._show, self._wake = store, Leases(store), show, wake
        # A split job's next range often comes here too, and then finds the solver warm.
        self._warm_sweep = lru_cache(maxsize=2)(self._stored_sweep)
        self._turn_ends = 0.0

    def run_next(self) -> None:
        self._turn_ends = time.monotonic() + _TURN_SECONDS
        try:
            claim = self._leases.claim()
            while claim:
                self._show(claim.lease)
                self._wake(min(claim.messages_wanted, 2))
                claim = self._attempt(claim)
                if claim is None and self._has_time():
                    claim = self._leases.claim()
        except RedisError as error:
            log.warning("Redis is away; any lease will lapse and be retried: %s", error)
        finally:
            self._show(None)

    def _has_time(self) -> bool:
        return time.monotonic() < self._turn_ends

    @without_collection()
    def _attempt(self, claim: Claim) -> Claim | None:
        """Returns the next claim, if finishing a job brought one along."""
        lease = claim.lease
        fields = {"job": lease.job, "range": lease.range, "attempt": claim.attempt}
        try:
            if claim.tasks == 1:
                sweep = self._sweep(claim.case, [])
                return self._publish(lease.job, sweep, self._solve(lease, sweep))
            if lease.range < claim.tasks:
                points = self._solve(lease, self._warm_sweep(lease.job))
                last = _patiently(lambda: self._leases.commit(lease, points))
                log.info("range solved", extra=fields)
                if not last:
                    return None
                self._show(lease := lease._replace(range=claim.tasks))
            return self._assemble(lease.job)
        except _JobEndedError:
            log.info("range no longer needed", extra=fields)
        except _PausedError:
            log.info("range paused", extra=fields)
        except SolverFaultError as error:
            log.exception("job failed", extra=fields)
            self._leases.fail(lease.job, f"no figure is published, because {error}")
        except RedisError:
            raise
        except Exception as error:
            log.exception("attempt failed", extra=fields)
            self._warm_sweep.cache_clear()
            self._show(None)
            self._leases.release(lease, f"{type(error).__name__}: {error}"[:300])
        return None

    def _stored_sweep(self, job: str) -> _Sweep:
        record, ranges = self._store.redis.hmget(key("data", job), "case", "ranges")
        if ranges is None:
            raise _JobEndedError
        return self._sweep(record, load(ranges))

    def _sweep(self, record: bytes, split: Document | list[tuple[int, int]]) -> _Sweep:
        """`split` says how the durations are cut. Format 1 lists the ranges."""
        case = unpack_case(record)
        solver = solver_for(case.project, case.extent, self._store.settings.solver_seconds)
        durations = grid(case.extent, case.project.step)
        if isinstance(split, dict):
            split = cut_ranges(case.project, len(durations), split["tasks"], split["per_range"])
        return _Sweep(case, solver, durations, split or [(0, len(durations))])

    def _solve(self, lease: Lease, sweep: _Sweep) -> list[Point]:
        first, past = sweep.ranges[lease.range]
        if not sweep.case.project.choices:
            return list(sweep.solver.points(sweep.durations[first:past]))
        near = range(max(lease.range - _NEIGHBOURS, 0), lease.range + _NEIGHBOURS)
        points, start = self._leases.paused_points(lease), time.monotonic()
        known = [*self._leases.points(lease.job, near), *points[-1:]]
        solved = {point.duration for point in points}
        rest = [own for own in sweep.durations[first:past] if own not in solved]
        for point in sweep.solver.points(rest, known):
            points.append(point)
            seconds = time.monotonic() - start
            if seconds > _SLICE_SECONDS and len(points) < past - first:
                _patiently(partial(self._leases.pause, lease, points, seconds))
                self._wake(1)
                raise _PausedError
        return points

    def _assemble(self, job: str) -> Claim | None:
        sweep = self._warm_sweep(job)
        points = self._leases.points(job, range(len(sweep.ranges)))
        if not points:
            raise _JobEndedError
        return self._publish(job, sweep, points)

    def _publish(self, job: str, sweep: _Sweep, points: list[Point]) -> Claim | None:
        points.sort()
        if [point.duration for point in points] != sweep.durations:
            raise SolverFaultError("the solved ranges do not cover the curve exactly once")
        case, seconds = sweep.case, self._store.settings.solver_seconds
        curve = finished_curve(case.project, case.extent, sweep.solver, points, seconds)
        document = curve_document(sweep.case, curve)
        ended, claim = _patiently(
            lambda: self._leases.succeed(job, curve, document, self._has_time())
        )
        if ended:
            log.info("job succeeded", extra={"job": job})
        return claim


def _patiently(write: Callable[[], _T]) -> _T:
    """Finished work is worth waiting for Redis to come back."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            return write()
        except RedisError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.5)

"""A sweep: each range solves some durations, and the last one's worker assembles the curve."""

import time
from functools import lru_cache, partial
from typing import NamedTuple

from engine.errors import SolverFaultError
from engine.solvers.interface import Point, Solver, grid
from engine.sweep import cut_ranges, finished_curve, solver_for
from formats.document.faults import Document
from formats.document.jsonio import load
from formats.project.case import Case
from formats.project.validation import without_collection
from formats.results.curve import curve_document
from formats.stored import pack_points, unpack_case
from worker.leases import Claim, Finished, Lease, Leases, result_of
from worker.store import Store, key
from worker.tasks.interface import JobEndedError, Part, PausedError, patiently

_NEIGHBOURS = 8
_SLICE_SECONDS = 2.0
"""A range of integer programs starts no new one after this, so that none can hold a worker."""


class _Sweep(NamedTuple):
    case: Case
    solver: Solver
    durations: list[int]
    ranges: list[tuple[int, int]]


class SweepWork:
    def __init__(self, store: Store) -> None:
        self._store, self._leases = store, Leases(store)
        # A split job's next range often comes here too, and then finds the solver warm.
        self._warm_sweep = lru_cache(maxsize=2)(self._stored_sweep)

    @without_collection()
    def run(self, claim: Claim) -> Part | Finished:
        if claim.tasks == 1:
            sweep = self._sweep(claim.case, [])
            return self._finished(sweep, self._solve(claim.lease, sweep))
        points = self._solve(claim.lease, self._warm_sweep(claim.lease.job))
        return Part(len(points), pack_points(points))

    @without_collection()
    def assemble(self, lease: Lease) -> Finished:
        sweep = self._warm_sweep(lease.job)
        points = self._leases.points(lease.job, range(len(sweep.ranges)))
        if not points:
            raise JobEndedError
        return self._finished(sweep, points)

    def forget(self) -> None:
        self._warm_sweep.cache_clear()

    def _stored_sweep(self, job: str) -> _Sweep:
        record, ranges = self._store.redis.hmget(key("data", job), "case", "ranges")
        if ranges is None:
            raise JobEndedError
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
                patiently(partial(self._leases.pause, lease, points, seconds))
                raise PausedError
        return points

    def _finished(self, sweep: _Sweep, points: list[Point]) -> Finished:
        points.sort()
        if [point.duration for point in points] != sweep.durations:
            raise SolverFaultError("the solved ranges do not cover the curve exactly once")
        case, seconds = sweep.case, self._store.settings.solver_seconds
        curve = finished_curve(case.project, case.extent, sweep.solver, points, seconds)
        return result_of(curve, curve_document(case, curve))

"""The cost curve on several calendars: a bound for each duration, and a schedule to meet it."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from engine.model.project import Project
from engine.model.units import TICKS, Money
from engine.solvers.calendars.search import Search, bounded
from engine.solvers.interface import TIE, Allowance, Curve, Extent, Point, least_total, with_point

_TIMES_AT_ONCE = 4_000_000


class CalendarSolver:
    def __init__(self, project: Project, extent: Extent, seconds: float | Allowance) -> None:
        self._allowance = Allowance.of(seconds)
        self._project, self._search = project, Search(project, extent, self._allowance)
        self._last: dict[int, Point] = {}

    def points(self, durations: Sequence[int], known: Sequence[Point] = ()) -> Iterator[Point]:
        solved = self._last | {own.duration // TICKS * TICKS: own for own in known}
        for point in self._points(durations, solved, is_draft=False):
            self._last = {point.duration // TICKS * TICKS: point}
            yield point

    def draft(self, durations: Sequence[int]) -> list[Point]:
        return _reconciled(list(self._points(durations, {}, is_draft=True)))

    def improved(self, point: Point, near: Sequence[Point]) -> Point:
        day = point.duration // TICKS * TICKS
        same = (own for own in near if own.duration // TICKS * TICKS == day)
        better = next(same, None) or self._search.improved(point._replace(duration=day), near)
        return better._replace(duration=point.duration)

    def narrowed(self, run: Sequence[Point], rate: Money, seconds: float) -> list[Point]:
        return []

    def _points(
        self, durations: Sequence[int], solved: dict[int, Point], is_draft: bool
    ) -> Iterator[Point]:
        """A part of a day gains nothing, so a duration costs what its whole days do."""
        ends = sorted({own // TICKS * TICKS for own in durations} - solved.keys())
        at_once = max(_TIMES_AT_ONCE // self._project.network.size, 1)
        for first in range(0, len(ends), at_once):
            found = self._search.points(
                ends[first : first + at_once], list(solved.values()), is_draft
            )
            solved |= {point.duration: point for point in found}
        for duration in durations:
            yield solved[duration // TICKS * TICKS]._replace(duration=duration)

    def curve(self, points: Sequence[Point]) -> Curve:
        """The total is not convex, so every gap between points that could hold less is halved."""
        terms, grid = self._project.terms, {point.duration for point in points}
        while True:
            points = _reconciled(points)
            best = least_total(points, terms)
            limit = best.cost + terms.time_cost(best.duration) + TIE
            middles = [
                (days[0] + days[-1]) // 2 * TICKS
                for shorter, longer in pairwise(points)
                if (days := range(shorter.duration // TICKS + 1, -(-longer.duration // TICKS)))
                and longer.lower_bound + terms.time_cost(days[0] * TICKS) <= limit
            ]
            if not middles or self._allowance.is_spent:
                break
            points = sorted([*points, *self.points(middles, points)])
        rivals = (p.bound + terms.time_cost(p.duration) for p in points if p.bound is not None)
        kept = [point for point in points if point.duration in grid]
        return Curve(
            with_point(kept, best), best, not middles and all(rival > limit for rival in rivals)
        )


def _reconciled(points: Sequence[Point]) -> list[Point]:
    """Pass schedules on to longer durations and bounds to shorter ones."""
    result = list(points)
    for index in range(1, len(result)):
        shorter, point = result[index - 1], result[index]
        if shorter.cost < point.cost:
            result[index] = bounded(shorter._replace(duration=point.duration), point.lower_bound)
    for index in reversed(range(len(result) - 1)):
        point = result[index]
        result[index] = bounded(point, max(point.lower_bound, result[index + 1].lower_bound))
    return result

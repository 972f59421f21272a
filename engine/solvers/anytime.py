"""A curve that is whole from its first draft on, and whose points are proven in order of worth."""

from bisect import bisect_left, insort
from collections.abc import Iterable

from engine.model.terms import Terms
from engine.solvers.interface import Allowance, DraftingSolver, Point

FIRST_SHARE = 0.25
"""Of the time that is left, for a point's first try."""


class Anytime:
    def __init__(self, solver: DraftingSolver, terms: Terms, draft: Iterable[Point]) -> None:
        self._solver, self._terms = solver, terms
        self._points = {point.duration: point for point in draft}
        self._tried: list[int] = []

    @property
    def points(self) -> list[Point]:
        return list(self._points.values())

    def by_worth(self) -> list[int]:
        """Every duration: the optimum and its rivals, and then the widest gaps."""
        times = {duration: self._terms.time_cost(duration) for duration in self._points}
        least = min(point.cost + times[point.duration] for point in self._points.values())

        def rank(point: Point) -> tuple[object, ...]:
            is_rival = point.lower_bound + times[point.duration] <= least
            worth = (
                point.cost + times[point.duration] if is_rival else point.lower_bound - point.cost
            )
            return not is_rival, worth, -point.duration

        return [point.duration for point in sorted(self._points.values(), key=rank)]

    def improve(self, duration: int) -> Point:
        point, at = self._points[duration], bisect_left(self._tried, duration)
        if point.bound is not None:
            near = (own for own in self._tried[max(at - 1, 0) : at + 2] if own != duration)
            point = self._solver.improved(point, [self._points[own] for own in near])
        self.take([point])
        return self._points[duration]

    def take(self, points: Iterable[Point]) -> None:
        """Keeps the cheaper schedule and the higher bound, from here or from another worker."""
        for point in points:
            old = self._points[duration := point.duration]
            best = min(point, old, key=lambda own: own.cost)
            is_proven = point.bound is None or old.bound is None
            bound = max(point.lower_bound, old.lower_bound)
            self._points[duration] = best._replace(
                bound=None if is_proven or bound >= best.cost else bound
            )
            at = bisect_left(self._tried, duration)
            if self._tried[at : at + 1] != [duration]:
                insort(self._tried, duration)

    def use_up(self, allowance: Allowance) -> None:
        """Points that had only a share of the time may have all that is left."""
        allowance.share = 1
        for duration in self.by_worth():
            if not allowance.is_spent:
                self.improve(duration)

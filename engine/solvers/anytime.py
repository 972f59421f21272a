"""A curve that is whole from its first draft on, and whose points are proven in order of worth."""

from bisect import bisect_left, insort
from collections.abc import Iterable
from itertools import groupby
from time import monotonic

from engine.model.costs import slope_of
from engine.model.terms import Terms
from engine.model.units import Money
from engine.solvers.interface import Allowance, DraftingSolver, Point

FIRST_SHARE = 0.25
"""Of the time that is left, for a point's first try."""
_SHORTEST_RUN = 3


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
        rivals = self._rivals()

        def rank(point: Point) -> tuple[object, ...]:
            is_rival = point.duration in rivals
            worth = self._total(point) if is_rival else point.lower_bound - point.cost
            return not is_rival, worth, -point.duration

        return [point.duration for point in sorted(self._points.values(), key=rank)]

    def _total(self, point: Point) -> Money:
        return point.cost + self._terms.time_cost(point.duration)

    def _rivals(self) -> set[int]:
        """The durations whose bounds reach down to the least total."""
        least, time_cost = min(map(self._total, self.points)), self._terms.time_cost
        return {p.duration for p in self.points if p.lower_bound + time_cost(p.duration) <= least}

    def narrow(self, seconds: float) -> list[Point]:
        """Where the total is flat, a few programs over whole runs of rivals settle the optimum.

        Each finds the best of a run, which cuts that in two. Returns the points that changed.
        """
        deadline, changed = monotonic() + seconds, set[int]()
        while (run := self._longest_run()) and (left := deadline - monotonic()) > 0:
            low, high = run[0].duration, run[-1].duration
            rate = slope_of(self._terms.time_cost(high) - self._terms.time_cost(low), high - low)
            found = self._solver.narrowed(run, rate, left)
            self.take(found)
            changed.update(point.duration for point in found)
            if all(point.bound is not None for point in found):
                break
        return [self._points[duration] for duration in sorted(changed)]

    def _longest_run(self) -> list[Point]:
        """Of unproven rivals side by side, if there are enough to be worth a program."""
        rivals = self._rivals()
        groups = groupby(self.points, lambda own: own.bound is not None and own.duration in rivals)
        longest = max((list(run) for is_open, run in groups if is_open), key=len, default=[])
        return longest if len(longest) >= _SHORTEST_RUN else []

    def improve(self, duration: int) -> Point:
        point, at = self._points[duration], bisect_left(self._tried, duration)
        if point.bound is not None:
            near = (own for own in self._tried[max(at - 1, 0) : at + 2] if own != duration)
            point = self._solver.improved(point, [self._points[own] for own in near])
        self.take([point])
        self._note_tried(duration)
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
            if is_proven or point.cost < old.cost:
                self._note_tried(duration)

    def _note_tried(self, duration: int) -> None:
        at = bisect_left(self._tried, duration)
        if self._tried[at : at + 1] != [duration]:
            insort(self._tried, duration)

    def use_up(self, allowance: Allowance) -> None:
        """Points that had only a share of the time may have all that is left."""
        allowance.share = 1
        for duration in self.by_worth():
            if not allowance.is_spent:
                self.improve(duration)

"""The best schedule and the best bound for some durations, by ever dearer means.

A cut on whole days settles all of a convex project that is in whole days. What it leaves open gets
a repaired schedule, then a cut on parts of a day, and last an integer program.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import inf

from engine.errors import SolverFaultError
from engine.model.project import Project
from engine.model.units import TICKS, Ints, Money
from engine.solvers.calendars.picks import Picks, Pricing
from engine.solvers.calendars.relaxation import finest_spacing, hull_of, relaxed_at
from engine.solvers.calendars.repair import repaired
from engine.solvers.calendars.windows import Windows
from engine.solvers.interface import Allowance, Extent, Point

_UNSEEN = Fraction(1, 20_000)
"""A gap below half of the last published decimal."""
_NEAR_ENOUGH = Fraction(1, 101)
"""Of the extra cost. With part days, only a small program is taken further than this."""
_SMALL_PROGRAM = 150
_SECONDS_FOR_PART_DAYS = 3.0


class Search:
    def __init__(self, project: Project, extent: Extent, allowance: Allowance) -> None:
        self._project, self._extent, self._allowance = project, extent, allowance
        self._windows, self._pricing = Windows(project), Pricing(project)
        self._hull = hull_of(project)
        self._best: dict[int, Point] = {}
        self._bounds: dict[int, Money] = {}

    def points(self, ends: list[int], known: list[Point], is_draft: bool = False) -> list[Point]:
        """`ends` ascend, and are whole days. A draft does without integer programs."""
        self._best, self._bounds = {}, dict.fromkeys(ends, self._project.normal_costs.base)
        seeds = self._cut(ends, None)
        if unsettled := [end for end in seeds if self._gap(end) >= _UNSEEN]:
            if self._windows.is_whole and not self._project.choices:
                raise SolverFaultError("the cut solver's schedule is not the one it priced")
            self._repair(unsettled, seeds, known)
            self._fall_back(unsettled)
            wide = [end for end in unsettled if self._gap(end) > self._near_enough(end)]
            spacing = finest_spacing(self._windows, wide[0]) if wide else None
            if spacing is not None and not self._windows.is_whole:
                self._repair(wide, self._cut(wide, spacing), [])
            for end in () if is_draft else reversed(unsettled):
                # Shorter durations are harder still.
                if self._gap(end) >= _UNSEEN and not self._program(end):
                    break
        self._fall_back(ends)
        return [bounded(self._best[end], self._bounds[end]) for end in ends]

    def improved(self, point: Point, near: Sequence[Point]) -> Point:
        """A drafted point, after an integer program."""
        end = point.duration
        longer = (own.lower_bound for own in near if own.duration > end)
        self._best, self._bounds = {end: point}, {end: max([point.lower_bound, *longer])}
        for other in near:
            self._offer(self._pricing.points([other.picks], [end])[0])
        if self._gap(end) >= _UNSEEN:
            self._program(end)
        return bounded(self._best[end], self._bounds[end])

    def _fall_back(self, ends: list[int]) -> None:
        """Where time has run out, the normal schedule stands in, or else the crash schedule."""
        if roomy := [end for end in ends if end + TICKS > self._extent.normal and self._gap(end)]:
            for point in self._pricing.points([()] * len(roomy), roomy):
                self._offer(point)
        if bare := [end for end in ends if end not in self._best]:
            crashed = self._pricing.points([self._extent.picks], bare[:1])[0]
            assert crashed
            self._best |= {end: crashed._replace(duration=end) for end in bare}

    def _gap(self, end: int) -> Money:
        return self._best[end].cost - self._bounds[end] if end in self._best else 1

    def _near_enough(self, end: int) -> Money:
        return (self._best[end].cost - self._project.normal_costs.base) * _NEAR_ENOUGH

    def _offer(self, point: Point | None) -> None:
        if point and point.cost < self._best.setdefault(point.duration, point).cost:
            self._best[point.duration] = point

    def _cut(self, ends: list[int], spacing: Ints | None) -> dict[int, Picks]:
        found = relaxed_at(self._hull, self._windows, ends, spacing, self._allowance)
        ends, relaxed = list(found), found.values()
        seeds = [self._pricing.picks_for(own.durations) for own in relaxed]
        for end, own, point in zip(ends, relaxed, self._pricing.points(seeds, ends), strict=True):
            self._bounds[end] = max(self._bounds[end], own.bound)
            self._offer(point)
        return dict(zip(ends, seeds, strict=True))

    def _repair(self, ends: list[int], seeds: dict[int, Picks], known: list[Point]) -> None:
        """From each end's seed, and from the best schedule of a shorter duration."""
        tools = self._pricing, self._windows
        for end in ends:
            if self._gap(end) < _UNSEEN or self._allowance.is_spent:
                continue
            window = self._windows.for_any_costs(end)
            self._offer(repaired(*tools, window, seeds[end], end))
            shorter = (own for own in (*known, *self._best.values()) if own.duration < end)
            nearest = max(shorter, key=lambda own: own.duration, default=None)
            if self._gap(end) >= _UNSEEN and (nearest or end not in self._best):
                picks = nearest.picks if nearest else self._extent.picks
                self._offer(self._pricing.points([picks], [end])[0])
                self._offer(repaired(*tools, window, picks, end, is_near=bool(nearest)))

    def _program(self, end: int) -> bool:
        """Whether it is worth trying on the next duration."""
        if self._allowance.is_spent:
            return False
        # Imported here because HiGHS is slow to load and whole days never need it.
        from engine.solvers.calendars.program import Program

        window, has_choices = self._windows.for_any_costs(end), bool(self._project.choices)
        is_exact = has_choices or window.active.sum() <= _SMALL_PROGRAM
        if not is_exact and self._gap(end) <= self._near_enough(end):
            return True
        seconds = min(self._allowance.seconds, inf if has_choices else _SECONDS_FOR_PART_DAYS)
        allowed = 0 if is_exact else float(self._near_enough(end))
        program = Program(self._project, self._windows, window)
        outcome = program.solve(seconds, self._best[end].picks, allowed)
        if outcome.picks is not None and outcome.bound is not None:
            self._offer(self._pricing.points([outcome.picks], [end])[0])
            self._bounds[end] = max(self._bounds[end], outcome.bound)
            # The program's own tolerance on large sums is not a gap.
            noise = Fraction(self._best[end].cost - self._project.normal_costs.base, 10**9)
            if outcome.complete and self._gap(end) < _UNSEEN + noise:
                self._bounds[end] = self._best[end].cost
        return has_choices or outcome.complete or self._gap(end) <= self._near_enough(end)


def bounded(point: Point, bound: Money) -> Point:
    if bound > point.cost + _UNSEEN + point.cost * Fraction(1, 10**9):
        raise SolverFaultError("a schedule is cheaper than its proven bound")
    return point._replace(bound=None if point.cost - bound < _UNSEEN else bound)

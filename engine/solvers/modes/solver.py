"""The cost curve for modes and non-convex costs: one integer program per duration."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from time import monotonic

import numpy as np

from engine.errors import SolverFaultError
from engine.model.project import Project
from engine.model.units import Ints, Money, priced
from engine.solvers.flow.model import FlowModel
from engine.solvers.flow.solver import ConvexSolver
from engine.solvers.interface import (
    Allowance,
    Curve,
    Extent,
    Point,
    least_total,
    promising_spans,
    with_point,
)
from engine.solvers.modes.program import Outcome, Program

_NEAR = 4
"""A proven schedule within this many steps counts as a good start."""
_VALUES_IN_A_DRAFT, _MOST_ROUNDED = 1_000_000, 500
"""Activities times durations, and durations. Beyond these, neighbours share their options."""
_UNSEEN = Fraction(1, 20_000)
"""A gap below half of the last published decimal."""


class DiscreteSolver:
    def __init__(self, project: Project, extent: Extent, seconds: float | Allowance) -> None:
        self._project, self._extent, self._allowance = project, extent, Allowance.of(seconds)
        self._scouts: list[Point] = []

    def points(self, durations: Sequence[int], known: Sequence[Point] = ()) -> Iterator[Point]:
        """Shortest first, as each schedule is a good start for the next duration."""
        before: list[Point] = []
        for duration in durations:
            near = [*known, *before]
            if all(point.duration < duration for point in known):
                near += self._scouted(duration, near)
            before = [self._point(duration, near)]
            yield before[0]

    def draft(self, durations: Sequence[int]) -> list[Point]:
        """The convex hulls bound every point, and their schedules are rounded and repaired."""
        # Imported here because SciPy is slow to load.
        from engine.solvers.modes.rounding import Rounding

        project, extent = self._project, self._extent
        hull, count = project.relaxed(), len(durations)
        bounds = sorted(ConvexSolver(hull, extent).points(durations))
        every = max(count * project.network.size // _VALUES_IN_A_DRAFT, count // _MOST_ROUNDED) + 1
        ends = durations[::every]
        relaxed = FlowModel(hull, extent.crash, extent.normal).checked_durations_at(ends[::-1])
        rounding = Rounding(project, ends, np.column_stack(relaxed[::-1]))
        points = []
        for first, picks in zip(
            range(0, count, every), rounding.picks(self._allowance), strict=True
        ):
            points += self._held(picks or extent.picks, durations[first : first + every])
        points = [_bounded(own, least.cost) for own, least in zip(points, bounds, strict=True)]
        # What is proven already will not be looked at again.
        for place, point in enumerate(points):
            if point.bound is None:
                points[place] = self._priced(point.picks, point.duration)
        return self._reconciled(points)

    def _held(self, picks: tuple[int, ...], durations: Sequence[int]) -> list[Point]:
        """The same options for a run of durations."""
        first, rest = self._priced(picks, durations[0], eases=False), durations[1:]
        fixed = self._project.with_picks(first.picks) if rest else None
        if fixed is None or first.cost == fixed.normal_costs.base:
            return [first._replace(duration=duration) for duration in durations]
        longer = ConvexSolver(fixed, Extent(rest[0], rest[-1])).points(rest)
        return [
            first,
            *sorted(own._replace(picks=first.picks, finish=own.duration) for own in longer),
        ]

    def improved(self, point: Point, near: Sequence[Point]) -> Point:
        return self._point(point.duration, [point, *near], has_good_start=True)

    def narrowed(self, run: Sequence[Point], rate: Money, seconds: float) -> list[Point]:
        program = Program(self._project, run[0].duration, run[-1].duration, rate)
        program.expect_good_start()
        start = min(run, key=lambda own: own.cost + priced(rate, own.duration))
        outcome = search(self._project, program, seconds, start.picks)
        if outcome.bound is None:
            return []
        points = []
        for point in run:
            bound = max(outcome.bound - priced(rate, point.duration), point.lower_bound)
            if outcome.picks is not None and point.duration == outcome.end:
                best = min(self._priced(outcome.picks, outcome.end), point, key=lambda p: p.cost)
                points.append(_bounded(best, bound, program.resolution))
            else:
                points.append(_bounded(point, bound))
        return points

    def _scouted(self, duration: int, shorter: list[Point]) -> list[Point]:
        """Where the curve has been flat, solve ahead: an answer settles all down to its finish."""
        scouts, step = (
            [point for point in self._scouts if point.duration >= duration],
            self._project.step,
        )
        last = max(shorter, key=lambda point: point.duration, default=None)
        flat = last.duration - last.finish if last and last.finish is not None else 0
        ahead = min(duration + 2 * flat, self._extent.normal)
        if scouts:
            ahead = min(ahead, ((scouts[-1].finish or 0) - 1) // step * step)
        if flat >= step and ahead > duration:
            scouts.append(self._point(ahead, [*shorter, *scouts]))
        self._scouts = scouts
        return scouts

    def curve(self, points: Sequence[Point]) -> Curve:
        terms = self._project.terms
        grid = {point.duration for point in points}
        points = self._reconciled(points)
        best = least_total(points, terms)
        limit = best.cost + terms.time_cost(best.duration)
        grain = self._project.grain
        # Only a gap between points whose bound reaches down to the best total can hide a better
        # one.
        gaps = [
            (shorter.duration, longer.duration)
            for shorter, longer in pairwise(points)
            if (shorter.duration // grain + 1) * grain < longer.duration
            and longer.lower_bound + terms.time_cost(shorter.duration) <= limit
        ]
        searched = True
        for span in promising_spans(points, terms, gaps[0][0], gaps[-1][1]) if gaps else ():
            duration, proven = self._best_end(*span, points)
            searched &= proven
            if all(point.duration != duration for point in points):
                points = with_point(points, self._point(duration, points))
        if gaps:
            points = self._reconciled(points)
            best = least_total(points, terms)
            points = [point for point in points if point.duration in grid or point is best]
        limit = best.cost + terms.time_cost(best.duration)
        rivals = (p.bound + terms.time_cost(p.duration) for p in points if p.bound is not None)
        return Curve(points, best, searched and all(rival > limit for rival in rivals))

    def _point(self, duration: int, known: Sequence[Point], has_good_start: bool = False) -> Point:
        floor = max(
            (point.lower_bound for point in known if point.duration >= duration),
            default=self._project.normal_costs.base,
        )
        fitting = [p for p in known if p.finish is not None and p.finish <= duration]
        cheapest = min(fitting, key=lambda point: point.cost, default=None)
        start = cheapest.picks if cheapest else self._extent.picks
        best = self._priced(start, duration)
        if best.cost <= floor:
            return best
        if self._allowance.is_spent:
            return _bounded(best, floor)
        program = Program(self._project, duration, duration)
        nearest = duration - _NEAR * max(self._project.grain, self._project.step)
        if has_good_start or any(
            point.bound is None and nearest <= point.duration for point in fitting
        ):
            program.expect_good_start()
        outcome = search(self._project, program, self._allowance.seconds, start)
        if outcome.picks is not None:
            best = min(self._priced(outcome.picks, duration), best, key=lambda point: point.cost)
        elif outcome.complete:
            raise SolverFaultError("HiGHS found no schedule where one is known")
        bound = floor if outcome.bound is None else max(floor, outcome.bound)
        return _bounded(best, bound, program.resolution)

    def _priced(self, picks: tuple[int, ...], duration: int, eases: bool = True) -> Point:
        """The exact best schedule with these options, or with longer ones that cost no more."""
        fixed = self._project.with_picks(picks)
        cost, durations = fixed.normal_costs.base, fixed.normal
        if not fixed.fits(durations, duration):
            model = FlowModel(fixed, duration, duration)
            cost = fixed.normal_costs.money(model.solve(duration).cost)
            durations = model.checked_durations()
        if eases and (eased := self._eased(picks, durations, duration)) != picks:
            return self._priced(eased, duration)
        is_normal = durations is fixed.normal
        times = fixed.normal_times if is_normal else fixed.network.earliest(durations, durations)
        return Point(duration, cost, picks, int(times.max()))

    def _eased(self, picks: tuple[int, ...], durations: Ints, end: int) -> tuple[int, ...]:
        project, network, eased = self._project, self._project.network, list(picks)
        overlapping = network.finish_is_held | network.start_is_awaited

        def room() -> list[int]:
            """No activity can take longer. Where links overlap it, only trying will tell."""
            early, late = (
                network.earliest(durations, durations),
                network.latest(durations, durations, end),
            )
            most: list[int] = np.where(overlapping, end, late[1::2] - early[0::2]).tolist()
            return most

        most = room()
        for place, activity in enumerate(project.choices):
            options, taken = project.options[activity], int(durations[activity])
            now = options[picks[place]].cost_at(taken)
            longer = [
                pick
                for pick, option in enumerate(options)
                if taken < option.duration <= most[activity] and option.cost <= now
            ]
            for pick in sorted(longer, key=lambda pick: -options[pick].duration):
                trial = durations.copy()
                trial[activity] = options[pick].duration
                if options[pick].shortest > taken and project.fits(trial, end):
                    eased[place], durations = pick, trial
                    most = room()
                    break
        return tuple(eased)

    def _reconciled(self, points: Sequence[Point]) -> list[Point]:
        """Pass schedules on to longer durations and bounds to shorter ones."""
        result = list(points)
        for index in range(1, len(result)):
            shorter, point = result[index - 1], result[index]
            if shorter.cost < point.cost:
                result[index] = _bounded(
                    self._priced(shorter.picks, point.duration), point.lower_bound
                )
        for index in reversed(range(len(result) - 1)):
            point = result[index]
            result[index] = _bounded(point, max(point.lower_bound, result[index + 1].lower_bound))
        return result

    def _best_end(
        self, low: int, high: int, rate: Money, known: Sequence[Point]
    ) -> tuple[int, bool]:
        """The longest end from `low` to `high` with the least total, and whether that is proven."""
        project, grain = self._project, self._project.grain
        low, high = -(-low // grain) * grain, high // grain * grain
        start = self._extent.picks
        best: tuple[Money, int] | None = None
        # A tie may hide beyond each answer, so search on from there until the total rises.
        while low <= high:
            if self._allowance.is_spent:
                return (best[1] if best else high), False
            program = Program(project, low, high, rate)
            outcome = search(project, program, self._allowance.seconds, start)
            if outcome.picks is None:
                return (best[1] if best else high), False
            total = self._priced(outcome.picks, outcome.end).cost + priced(rate, outcome.end)
            proven = outcome.bound is not None and _closed(
                total - outcome.bound, program.resolution
            )
            if best is not None and total > best[0]:
                return best[1], proven
            best, start = (total, outcome.end), outcome.picks
            if not proven:
                return outcome.end, False
            tied = (p for p in known if p.cost + priced(rate, p.duration) == total)
            end = max([outcome.end, *(p.duration for p in tied if p.duration <= high)])
            best = (total, self._longest_tie(outcome.picks, end, high, rate, total))
            low = best[1] // grain * grain + grain
        return (best[1] if best else high), True

    def _longest_tie(
        self, picks: tuple[int, ...], end: int, high: int, rate: Money, total: Money
    ) -> int:
        """With the options fixed the total is convex, so the end of a tie can be bisected."""
        grain = self._project.grain
        while high - end >= grain:
            middle = end + -(-(high - end) // (2 * grain)) * grain
            if self._priced(picks, middle).cost + priced(rate, middle) == total:
                end = middle
            else:
                high = middle - grain
        return end


def search(
    project: Project, program: Program, seconds: float, start: Sequence[int] | None = None
) -> Outcome:
    """Solve until the picks fit in exact arithmetic too."""
    deadline = monotonic() + seconds
    while True:
        outcome = program.solve(deadline - monotonic(), start)
        if outcome.picks is None or project.with_picks(outcome.picks).can_finish_by(outcome.end):
            return outcome
        if monotonic() >= deadline:
            return outcome._replace(picks=None, complete=False)
        program.exclude(outcome.picks)


def _closed(gap: Money, resolution: Money) -> bool:
    return gap < max(resolution * Fraction(9, 10), _UNSEEN)


def _bounded(point: Point, bound: Money, resolution: Money = 0) -> Point:
    if bound > point.cost + _UNSEEN + point.cost * Fraction(1, 10**9):
        raise SolverFaultError("a schedule is cheaper than the bound that HiGHS proved")
    return point._replace(bound=None if _closed(point.cost - bound, resolution) else bound)

"""Which points of a curve are simulated, and which of them is best."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from engine.analysis.risk.simulator import Forecast, Simulator
from engine.model.project import Project
from engine.solvers.interface import Curve, Point

_WORK_FOR_A_CURVE, _WORK_FOR_A_TASK = 2_000_000_000, 200_000_000
"""Activities times draws times points: about ten seconds, and one."""
_FEWEST_POINTS, _MOST_POINTS, _MOST_TASKS, _FEWEST_IN_A_TASK = 16, 2000, 32, 16
_CLOSER = 8
"""Each round of a finer search adds up to this many points in a gap."""
_SLOWER_ON_CALENDARS = 8


class Study(NamedTuple):
    """`forecasts` ascend. `criticality` is each activity's in the `best` one's schedule."""

    forecasts: list[Forecast]
    best: Forecast
    criticality: list[float]


def first_points(project: Project, curve: Curve, draws: int) -> list[Point]:
    """All of them, or evenly spaced ones with the plain optimum."""
    most = min(max(_WORK_FOR_A_CURVE // _work_of(project, draws), _FEWEST_POINTS), _MOST_POINTS)
    last = len(curve.points) - 1
    if last < most:
        return curve.points
    return sorted({curve.optimum, *(curve.points[last * at // (most - 1)] for at in range(most))})


def task_count(project: Project, points: int, draws: int) -> int:
    """Each task makes all the draws again, which takes as long as a few points.

    But a task cannot pause, so where points are dear it has fewer, and others get their turn.
    """
    by_work = points * _work_of(project, draws) // _WORK_FOR_A_TASK
    return max(min(by_work, max(points // _FEWEST_IN_A_TASK, by_work // 2), points, _MOST_TASKS), 1)


def study_of(simulator: Simulator, curve: Curve, first: Iterable[Forecast]) -> Study:
    """From the forecasts of `first_points`: closes in until the best has both its neighbours."""
    terms, by_duration = simulator.project.terms, {own.duration: own for own in curve.points}

    def best_of(forecasts: Sequence[Forecast]) -> Forecast:
        def rank(own: Forecast) -> tuple[object, ...]:
            planned = by_duration[own.duration].cost + terms.time_cost(own.duration)
            return own.expected_cost, planned, -own.duration

        return min(forecasts, key=rank)

    forecasts = closed_in(simulator, curve, sorted(first), best_of)
    best = best_of(forecasts)
    return Study(forecasts, best, simulator.criticality(by_duration[best.duration]).tolist())


def closed_in(
    simulator: Simulator,
    curve: Curve,
    forecasts: list[Forecast],
    pick: Callable[[Sequence[Forecast]], Forecast | None],
) -> list[Forecast]:
    """More forecasts, until the one that `pick` takes has no unsimulated point beside it."""
    places = {point.duration: place for place, point in enumerate(curve.points)}
    while picked := pick(forecasts):
        at = forecasts.index(picked)
        near = [places[own.duration] for own in forecasts[max(at - 1, 0) : at + 2]]
        gaps = (range(near[side] + 1, near[side + 1]) for side in range(len(near) - 1))
        more = [place for gap in gaps for place in gap[:: len(gap) // _CLOSER + 1]]
        if not more:
            break
        forecasts = sorted([*forecasts, *simulator.forecasts([curve.points[own] for own in more])])
    return forecasts


def _work_of(project: Project, draws: int) -> int:
    size = project.network.size + len(project.network.lag) // 4 + 20
    return size * max(draws, 1000) * (_SLOWER_ON_CALENDARS if project.has_calendars else 1)

"""What becomes of a point's schedule when durations are drawn."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from engine.analysis.risk.draws import Draws
from engine.analysis.risk.passes import pass_for
from engine.analysis.risk.pricing import time_costs
from engine.analysis.schedule import Schedule, schedules_at
from engine.model.project import Project
from engine.model.uncertainty import Uncertainty
from engine.model.units import Floats, Ints, Money
from engine.solvers.interface import Extent, Point

PERCENTILES = (50, 80, 90)
_VALUES_IN_A_BLOCK, _LARGEST_BLOCK = 10_000_000, 8192
"""Activities times draws, at about 32 bytes each, or four times that on several calendars."""
_VALUES_IN_A_GROUP = 8_000_000
"""Points times their draws and durations, which are kept until the last block."""


class Forecast(NamedTuple):
    """For the point at `duration`. Times are ticks, and `on_time` counts draws."""

    duration: int
    mean_finish: int
    percentiles: tuple[int, ...]
    on_time: int | None
    expected_cost: Money
    standard_error: float


class Simulator:
    def __init__(
        self, project: Project, extent: Extent, uncertainty: Uncertainty, draws: int, seed: int
    ) -> None:
        self.project, self.draws, self._extent = project, draws, extent
        self._uncertainty, size = uncertainty, project.network.size
        self._is_certain = not len(uncertainty.activities)
        # Where nothing is uncertain, one draw stands for all.
        self._count = 1 if self._is_certain else draws
        block = _VALUES_IN_A_BLOCK // (size * (4 if project.has_calendars else 1))
        self._draws = Draws(uncertainty, self._count, seed, min(max(block, 1), _LARGEST_BLOCK))

    def forecasts(self, points: Sequence[Point]) -> Iterator[Forecast]:
        """Each is the same whichever other `points` are asked for."""
        at_once = max(_VALUES_IN_A_GROUP // (self._count + self.project.network.size), 1)
        for first in range(0, len(points), at_once):
            group = points[first : first + at_once]
            schedules = schedules_at(self.project, self._extent, group)
            if self._is_certain:
                yield from map(self._exact, group, schedules)
            else:
                yield from self._simulated(group, [own.durations for own in schedules])

    def criticality(self, point: Point) -> Floats:
        """The share of draws in which each activity lies on a chain that drives the finish."""
        project, network = self.project, self.project.network
        durations = next(schedules_at(project, self._extent, [point])).durations
        backwards = np.argsort(-network.rank[network.head >> 1], kind="stable").tolist()
        counts = np.zeros(network.size)
        for _, deviations in self._draws.blocks():
            forward = pass_for(project, self._uncertainty, deviations)
            forward.run(durations)
            critical = forward.last()
            for link in backwards:
                if (successor := critical[network.head[link] >> 1]).any():
                    critical[network.tail[link] >> 1] |= successor & forward.drives(link)
            counts += critical.sum(axis=1)
            del forward
        counts[list(project.finished)] = 0
        return counts[: len(project.ids)] / self._count

    def _simulated(self, points: Sequence[Point], plans: list[Ints]) -> Iterator[Forecast]:
        finishes = np.empty((len(points), self._count), np.int64)
        penalties = np.empty(finishes.shape)
        for columns, deviations in self._draws.blocks():
            forward = pass_for(self.project, self._uncertainty, deviations)
            for row, durations in enumerate(plans):
                finishes[row, columns] = forward.run(durations)
                penalties[row, columns] = forward.penalties()
            # Its memory is free again before the next block is drawn.
            del forward
        return map(self._forecast, points, finishes, penalties)

    def _forecast(self, point: Point, finishes: Ints, penalties: Floats) -> Forecast:
        terms, count = self.project.terms, self._count
        costs = time_costs(terms, finishes) + penalties
        ranks = [-(-count * percent // 100) - 1 for percent in PERCENTILES]
        return Forecast(
            point.duration,
            round(float(finishes.mean())),
            tuple(np.partition(finishes, ranks)[ranks].tolist()),
            None if terms.due is None else int((finishes <= terms.due).sum()),
            point.direct + Fraction(round(float(costs.mean()) * 10**6), 10**6),
            float(costs.std(ddof=min(count - 1, 1))) / count**0.5,
        )

    def _exact(self, point: Point, schedule: Schedule) -> Forecast:
        terms, finish = self.project.terms, schedule.finish
        on_time = None if terms.due is None else self.draws * (finish <= terms.due)
        cost = point.cost + terms.time_cost(finish)
        return Forecast(point.duration, finish, (finish,) * len(PERCENTILES), on_time, cost, 0)

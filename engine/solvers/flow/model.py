"""The least cost of one project duration for convex costs, as the dual of a min-cost flow."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from engine.errors import SolverFaultError
from engine.model.integers import ExactDot, Whole, whole_numbers
from engine.model.project import Project
from engine.model.units import TICKS, Ints
from engine.solvers.flow.circulation import CAPACITY_BITS, Arcs, Circulation, check_optimal, refine
from engine.solvers.flow.reduction import Reduced

_NEAR = 12
"""A solve within this many steps of the last needs few pivots."""
_TOO_LATE = "the flow solver's schedule does not finish in time"


class Tangent(NamedTuple):
    """The cost of shortening to a duration and the cost of one tick more, in `CostTable` units."""

    cost: int
    slope: int


class FlowModel:
    """Solves a convex project at any durations from `shortest_end` to `longest_end`, warm.

    A `canonical` model gives one fixed schedule per duration, in which nothing is shortened
    needlessly. An `exact` one never settles for `error`. For `costs_only` it does not matter which
    of several equal schedules is found.
    """

    def __init__(
        self,
        project: Project,
        shortest_end: int,
        longest_end: int,
        *,
        canonical: bool = False,
        exact: bool = False,
        costs_only: bool = False,
    ) -> None:
        self._project, self._canonical = project, canonical
        self._reduced = reduced = Reduced(project, shortest_end, longest_end, costs_only)
        table = project.normal_costs
        slope = _with_free_steps_last_resort(table.slope) if canonical else table.slope

        # Each edge's steps, cheapest first. A step starts where the ones before are used up.
        edge = reduced.edge_of[table.owner]
        rows = np.flatnonzero(edge >= 0)
        rows = rows[np.argsort(slope[rows], kind="stable")]
        self._rows = rows = rows[np.argsort(edge[rows], kind="stable")]
        self._row_edge = edge = edge[rows]
        width, slope = table.width[rows], slope[rows]
        first = np.searchsorted(edge, edge)
        self._before = np.cumsum(width) - width
        self._before -= self._before[first]
        rise = slope - np.where(first == np.arange(len(rows)), 0, np.roll(slope, 1))
        give = np.zeros(len(reduced.tail), dtype=np.int64)
        np.add.at(give, edge, width)

        soft = np.flatnonzero(rise)
        self._arc_edge = np.concatenate((edge[soft], np.arange(len(give))))
        slack = reduced.slack[self._arc_edge] + np.concatenate((self._before[soft], give))
        self._arcs = Arcs(
            reduced.end + 1,
            np.append(reduced.tail[self._arc_edge], reduced.end),
            np.append(reduced.head[self._arc_edge], reduced.origin),
            np.append(slack, 0),
            rise[soft],
        )
        self._soft = (
            self._arcs.tail[: len(soft)],
            self._arcs.head[: len(soft)],
            -slack[: len(soft)],
        )
        most = give[edge[soft]] - self._before[soft]
        self._price = ExactDot(self._arcs.capacity, most)

        self._shift = max(int(self._arcs.capacity.sum()).bit_length() - CAPACITY_BITS, 0)
        self._final_shift = 0
        self.error = 0
        """By how much a `Tangent`'s cost can exceed the least; zero unless slopes outgrow int64."""
        if self._shift and not (canonical or exact):
            allowed = Fraction(min(len(soft), 10**4), 10**9) * table.scale * TICKS
            ticks = sum(most.tolist())
            self._final_shift = min(self._shift, max(int(allowed / ticks).bit_length() - 1, 0))
            self.error = ((1 << self._final_shift) - 1) * ticks
        self._circulation = Circulation(
            replace(self._arcs, capacity=(self._arcs.capacity >> self._shift).astype(np.int64)),
            last_is_bypass=True,
        )
        self._refined: Whole | None = None
        self._end = reduced.horizon
        self._times: Ints | None = None
        self._reported = 0
        # By duality the flow's own cost gives the price, which saves reading the times. It is
        # summed in int64, so only where it cannot overflow.
        longest_arc = max(int(np.abs(self._arcs.slack).max()), reduced.horizon)
        self._quick = not canonical and (int(self._arcs.capacity.sum()) + 1) * longest_arc < 2**60

    def solve(self, end: int) -> Tangent:
        far = abs(end - self._end) > _NEAR * max(self._project.step, self._project.grain)
        self._end, self._times = end, None
        self._arcs.slack[-1] = end - self._reduced.horizon
        self._circulation.solve(end - self._reduced.horizon, far)
        if self._shift == self._final_shift:
            slope = self._circulation.bypass_flow()
        else:
            self._times, self._refined = refine(
                self._arcs,
                self._circulation.times(canonical=True),
                self._circulation.flows(),
                self._shift,
                self._final_shift,
            )
            slope = int(self._refined[-1])
        self._reported = self._circulation.dual_value() if self._quick else self._cost()
        return Tangent(self._reported, slope << self._final_shift)

    def check(self) -> None:
        """Proves the last solution optimal. One that costs nothing need only fit."""
        project = self._project
        if self._reported or not project.fits(project.normal, self._end):
            self.checked_durations()

    def checked_durations(self) -> Ints:
        """The last solution's activity durations, once it has been proven optimal.

        Fit and price are checked on the project itself, so a fault in the reduction shows too.
        """
        durations = self._proven_durations()
        if not self._project.fits(durations, self._end):
            raise SolverFaultError(_TOO_LATE)
        return durations

    def checked_durations_at(self, ends: Sequence[int]) -> list[Ints]:
        """Solves each end in turn. The same as `checked_durations`, but quicker for many."""
        schedules = []
        for end in ends:
            self.solve(end)
            schedules.append(self._proven_durations())
        if not self._project.all_fit(schedules, ends):
            raise SolverFaultError(_TOO_LATE)
        return schedules

    def _proven_durations(self) -> Ints:
        times = self._solved_times()
        check_optimal(self._arcs, times, self._flows(), self._final_shift)
        table, reduced = self._project.normal_costs, self._reduced
        lost = times[reduced.tail] - times[reduced.head] - reduced.slack
        saved = np.zeros_like(table.width)
        saved[self._rows] = np.clip(lost[self._row_edge] - self._before, 0, table.width[self._rows])
        durations = table.durations(saved)
        if not self._canonical and table.price(saved) != table.money(self._reported):
            raise SolverFaultError("the flow solver's schedule does not cost what it reported")
        return durations

    def edge_flows(self) -> list[int]:
        """The last solution's flow on each of the project's full edges, in `CostTable` units."""
        flows = self._flows().astype(object)
        on_edges = np.zeros(len(self._reduced.tail), dtype=object)
        np.add.at(on_edges, self._arc_edge, flows[:-1])
        return self._reduced.full_flows(on_edges.tolist(), flows[-1])

    def _flows(self) -> Whole:
        return self._circulation.flows() if self._refined is None else self._refined

    def _solved_times(self) -> Ints:
        if self._times is None:
            self._times = self._circulation.times(self._canonical)
        return self._times

    def _cost(self) -> int:
        (tail, head, overrun), times = self._soft, self._solved_times()
        lost = times.take(tail) - times.take(head)
        lost += overrun
        return self._price(np.maximum(lost, 0, out=lost))


def _with_free_steps_last_resort(slope: Whole) -> Whole:
    """Give free steps a price too small, all together, to outweigh any real difference."""
    free = int(np.count_nonzero(slope == 0))
    return whole_numbers([value * (free + 1) or 1 for value in slope.tolist()]) if free else slope

"""The choice of modes and convex pieces as a mixed-integer program for HiGHS.

HiGHS works in floating point, so only its choice of options and its bound are used. Durations
and costs then come from the exact flow model.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from math import gcd, isfinite, lcm
from typing import NamedTuple

import highspy
import numpy as np

from engine.errors import SolverFaultError
from engine.model.costs import normal_option
from engine.model.project import Project
from engine.model.units import Money, priced
from engine.solvers.edges import Kind, can_bind, edges_of

_Status = highspy.HighsModelStatus
_INFINITY = highspy.kHighsInf
_OPTIONS: dict[str, bool | int | float] = {
    "output_flag": False,
    "threads": 1,
    # The default relative gap passes a dearer schedule as optimal.
    "mip_rel_gap": 0.0,
}
_WITH_A_GOOD_START = {
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_effort": 0.0,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("feasibility_jump", "rens", "rins", "root_reduced_cost")
    },
}
"""From a neighbour's optimum, looking for schedules and restarting take longer than they save."""


class Outcome(NamedTuple):
    """The best `picks` found, if any; the `end` they aim at; and a safe bound on the objective."""

    picks: tuple[int, ...] | None
    end: int
    bound: Money | None
    complete: bool


class Program:
    """Least direct cost plus `rate` per period, for an end from `shortest_end` to `longest_end`.

    Without `with_costs` it minimises the time cost alone.
    """

    def __init__(
        self,
        project: Project,
        shortest_end: int,
        longest_end: int,
        rate: Money = 0,
        with_costs: bool = True,
    ) -> None:
        self._project, self._with_costs = project, with_costs
        self._unit = unit = gcd(project.grain, shortest_end, longest_end)
        self._scale = max(unit, longest_end // 10**4)
        self._costs: list[Money] = []
        self._quanta: list[Money] = [priced(rate, unit)]
        self._bounds: list[tuple[float, float]] = []
        self._rows: list[tuple[float, float, dict[int, float]]] = []
        self._binaries: dict[int, list[int]] = {}
        self._ranked: dict[int, list[int]] = {}
        self._constant: Money = project.normal_costs.base if with_costs else 0

        edges = edges_of(project)
        early = [*project.earliest_times.tolist(), 0, shortest_end]
        late = project.network.latest(project.shortest, project.longest, longest_end).tolist()
        late += [0, longest_end]
        kept = can_bind(project, edges, shortest_end)
        column = {
            event: self._column(0, early[event] / self._scale, late[event] / self._scale)
            for event in sorted({*edges.tail[kept].tolist(), *edges.head[kept].tolist(), edges.end})
        }
        self._end = column[edges.end]
        self._costs[self._end] = priced(rate, self._scale)

        savings: dict[int, dict[int, float]] = {}
        # A saving loosens an activity's own edge and tightens the one that stops it stretching.
        signs = (edges.kind == Kind.ACTIVITY).astype(int) - (edges.kind == Kind.NO_STRETCH)
        rows = np.column_stack((edges.tail, edges.head, edges.length, edges.item, signs))[kept]
        for tail, head, length, item, sign in rows.tolist():
            terms = {column[head]: 1.0, column[tail]: -1.0}
            if sign:
                if item not in savings:
                    savings[item] = self._add_activity(item, late[2 * item + 1] - early[2 * item])
                terms |= {index: sign * saved for index, saved in savings[item].items()}
            self._rows.append((length / self._scale, _INFINITY, terms))
        self._highs = self._load()

    @property
    def resolution(self) -> Money:
        """The objectives of two optimal candidates differ by a multiple of this."""
        bottom = lcm(*{amount.denominator for amount in self._quanta})
        return Fraction(gcd(*(int(amount * bottom) for amount in self._quanta)), bottom)

    def expect_good_start(self) -> None:
        for name, value in _WITH_A_GOOD_START.items():
            self._highs.setOptionValue(name, value)

    def solve(self, seconds: float, start: Sequence[int] | None = None) -> Outcome:
        highs = self._highs
        highs.setOptionValue("time_limit", max(seconds, 0.0))
        if start is not None and self._binaries:
            columns, values = self._assignment(start)
            highs.setSolution(len(columns), np.array(columns, dtype=np.int32), np.array(values))
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
            return Outcome(None, 0, None, complete=True)
        if status not in (_Status.kOptimal, _Status.kTimeLimit):
            raise SolverFaultError(f"HiGHS stopped with {highs.modelStatusToString(status)}")
        complete = status == _Status.kOptimal
        dual = info.mip_dual_bound if self._binaries else -_INFINITY
        if complete and not self._binaries:
            dual = info.objective_function_value
        bound = (
            self._constant + Fraction(dual * self._money - self._noise) if isfinite(dual) else None
        )
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Outcome(None, 0, bound, complete)
        values = highs.getSolution().col_value
        end = round(values[self._end] * self._scale / self._unit) * self._unit
        return Outcome(self._picks(values), end, bound, complete)

    def exclude(self, picks: Sequence[int]) -> None:
        """Rule out picks that fitted only within the solver's tolerance."""
        columns, values = self._assignment(picks)
        signs = 2 * np.array(values) - 1
        self._highs.addRow(
            -_INFINITY, sum(values) - 1, len(columns), np.array(columns, dtype=np.int32), signs
        )

    def _column(self, cost: Money, lower: float, upper: float) -> int:
        self._costs.append(cost if self._with_costs else 0)
        self._bounds.append((lower, upper))
        return len(self._costs) - 1

    def _add_activity(self, activity: int, room: int) -> dict[int, float]:
        """Add an activity's columns; return the time that each saves against its longest.

        The options are ranked from longest to shortest, and binary k says "option k or later".
        Branching on that splits the durations evenly, where "option k" would split off just one.
        """
        own = self._project.options[activity]
        ranked = sorted(range(len(own)), key=lambda pick: -own[pick].duration)
        options = [own[pick] for pick in ranked]
        saved: dict[int, float] = {}
        binaries = []
        for longer, option in pairwise(options):
            binaries.append(self._column(option.cost - longer.cost, longer.shortest > room, 1))
            self._quanta.append(option.cost - longer.cost)
            saved[binaries[-1]] = (longer.duration - option.duration) / self._scale
        self._rows += [(0, _INFINITY, {one: 1.0, other: -1.0}) for one, other in pairwise(binaries)]
        for rank, option in enumerate(options):
            for width, slope in option.steps:
                most = width / self._scale
                saved[step := self._column(priced(slope, self._scale), 0, most)] = 1.0
                self._quanta.append(priced(slope, self._unit))
                if binaries:
                    # A step is open only if its option is reached and the next one is not.
                    reached = {binaries[rank - 1]: most} if rank else {}
                    passed = dict.fromkeys(binaries[rank : rank + 1], -most)
                    self._rows.append(
                        (0 if rank else -most, _INFINITY, {**reached, **passed, step: -1.0})
                    )
        if binaries:
            self._binaries[activity], self._ranked[activity] = binaries, ranked
        if self._with_costs:
            self._constant += options[0].cost - normal_option(own).cost
        return saved

    def _load(self) -> highspy.Highs:
        costs = np.array([float(cost) for cost in self._costs])
        lower, upper = np.array(self._bounds, dtype=float).T
        dearest = float(np.abs(costs) @ upper)
        # HiGHS has absolute tolerances, so very large and very small prices are rescaled.
        exponent = int(np.frexp(np.abs(costs).max())[1])
        self._money = 2.0 ** (exponent - min(max(exponent, 10), 30))
        self._noise = 1e-13 * dearest + 1e-6 * self._money
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(costs), len(self._rows)
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = costs / self._money, lower, upper
        lp.row_lower_ = np.array([row[0] for row in self._rows], dtype=float)
        lp.row_upper_ = np.array([row[1] for row in self._rows], dtype=float)
        matrix = lp.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_ = np.cumsum([0, *(len(row[2]) for row in self._rows)]).tolist()
        matrix.index_ = [column for row in self._rows for column in row[2]]
        matrix.value_ = [value for row in self._rows for value in row[2].values()]
        kinds = [highspy.HighsVarType.kContinuous] * len(costs)
        for binaries in self._binaries.values():
            for binary in binaries:
                kinds[binary] = highspy.HighsVarType.kInteger
        lp.integrality_ = kinds
        highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        highs.passModel(lp)
        return highs

    def _assignment(self, picks: Sequence[int]) -> tuple[list[int], list[float]]:
        pairs = [
            (column, float(rank < self._ranked[activity].index(pick)))
            for activity, pick in zip(self._project.choices, picks, strict=True)
            for rank, column in enumerate(self._binaries.get(activity, ()))
        ]
        return [column for column, _ in pairs], [value for _, value in pairs]

    def _picks(self, values: Sequence[float]) -> tuple[int, ...]:
        picks = []
        for activity in self._project.choices:
            options = self._project.options[activity]
            if activity in self._binaries:
                rank = sum(values[column] > 0.5 for column in self._binaries[activity])
                picks.append(self._ranked[activity][rank])
            else:
                picks.append(options.index(normal_option(options)))
        return tuple(picks)

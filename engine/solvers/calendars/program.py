"""One duration on several calendars as an integer program for HiGHS, exact to the minute.

It settles what the cuts leave open: modes, non-convex costs and part days. HiGHS works in floating
point, so its schedule is priced and checked again, and its bound is lowered by its tolerance.
"""

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from math import isfinite
from typing import NamedTuple

import highspy
import numpy as np

from engine.model.calendars.lateness import penalties
from engine.model.costs import normal_option
from engine.model.project import Project
from engine.model.units import TICKS, Ints, Money
from engine.solvers.calendars.picks import Picks, triples
from engine.solvers.calendars.windows import Window, Windows

_INFINITY = highspy.kHighsInf
_Sum = dict[int, float]


class Outcome(NamedTuple):
    """With no `picks`, `complete` says that there are none."""

    picks: Picks | None
    bound: Money | None
    complete: bool


class Program:
    """An event's variable is the days, of its own calendar, by which it follows its `low` time."""

    def __init__(self, project: Project, windows: Windows, window: Window) -> None:
        self._project, self._network = project, windows.network
        self._day = np.repeat(self._network.day, 2).tolist()
        grains = np.repeat(windows.grain, 2)
        self._grain = grains.tolist()
        self._low = (window.low // grains * grains).tolist()
        self._high = (window.high // grains * grains).tolist()
        self._columns: list[tuple[float, float, bool]] = []
        self._rows: list[tuple[float, float, _Sum]] = []
        self._constant: Money = project.normal_costs.base
        self._time: dict[int, int] = {}
        self._ways: dict[int, list[tuple[int, list[int]]]] = {}
        for activity in np.flatnonzero(window.active).tolist():
            self._add_activity(activity)
        network = self._network
        linked = window.active[network.tail >> 1] & window.active[network.head >> 1]
        for link in np.flatnonzero(linked).tolist():
            self._add_link(link)
        for due in project.priced_dues:
            if window.active[due.activity]:
                event = 2 * due.activity + 1
                amounts = penalties(network, due, self._times_of(event))
                self._constant += amounts[0]
                rises = np.array([float(b - a) for a, b in pairwise(amounts)])
                for column, slope in self._stretches(event, rises).items():
                    self._columns[column] = (slope, *self._columns[column][1:])

    def solve(self, seconds: float, start: Picks | None = None, gap: float = 0) -> Outcome:
        """Stops once the bound is within `gap` of the best cost."""
        if not self._columns:
            return Outcome((), self._constant, True)
        costs, upper, whole = map(np.array, zip(*self._columns, strict=True))
        # HiGHS has absolute tolerances, so very large and very small prices are rescaled.
        exponent = int(np.frexp(np.abs(costs).max())[1])
        money = 2.0 ** (exponent - min(max(exponent, 10), 30))
        highs = self._loaded(costs / money, upper, whole)
        options = {"time_limit": max(seconds, 0.0), "mip_rel_gap": 0.0, "threads": 1}
        for name, value in (*options.items(), ("mip_abs_gap", max(gap / money, 1e-6))):
            highs.setOptionValue(name, value)
        if start is not None:
            self._start_from(highs, start)
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Outcome(None, None, status == highspy.HighsModelStatus.kInfeasible)
        dual = info.mip_dual_bound if whole.any() else info.objective_function_value
        noise = 1e-13 * float(np.abs(costs) @ upper) + 1e-6 * money
        bound = self._constant + Fraction(dual * money - noise) if isfinite(dual) else None
        picks = tuple(self._picks(highs.getSolution().col_value))
        return Outcome(picks, bound, status == highspy.HighsModelStatus.kOptimal)

    def _column(self, most: float, cost: Money = 0, is_whole: bool = False) -> int:
        self._columns.append((float(cost), most, is_whole))
        return len(self._columns) - 1

    def _add_activity(self, activity: int) -> None:
        start, finish, day = 2 * activity, 2 * activity + 1, self._day[2 * activity]
        for event in (start, finish):
            self._time[event] = self._column((self._high[event] - self._low[event]) / day)
        options = self._project.options[activity]
        normal, length = normal_option(options), {self._time[finish]: 1.0, self._time[start]: -1.0}
        self._ways[activity] = []
        for option in options:
            chosen = self._column(1, option.cost - normal.cost, len(options) > 1)
            length[chosen] = -round(option.duration * day / TICKS) / day
            steps = [self._column(width // TICKS, slope, True) for width, slope in option.steps]
            length |= dict.fromkeys(steps, 1.0)
            for step in steps if len(options) > 1 else ():
                self._rows.append((-_INFINITY, 0, {step: 1, chosen: -self._columns[step][1]}))
            self._ways[activity].append((chosen, steps))
        self._rows.append((1, 1, {chosen: 1 for chosen, _ in self._ways[activity]}))
        apart = (self._low[start] - self._low[finish]) / day
        self._rows.append((apart, apart, length))

    def _add_link(self, link: int) -> None:
        tail, head = int(self._network.tail[link]), int(self._network.head[link])
        bridge, day = self._network.bridges[link], self._day[head]
        if bridge.across(self._high[tail]) <= self._low[head]:
            return
        if bridge.is_straight:
            least = (self._low[tail] + bridge.constant - self._low[head]) / day
            self._rows.append((least, _INFINITY, {self._time[head]: 1, self._time[tail]: -1}))
            return
        asked = np.maximum(bridge.across(self._times_of(tail)) - self._low[head], 0)
        rise = self._stretches(tail, np.diff(asked) / day)
        terms = {self._time[head]: 1.0} | {column: -slope for column, slope in rise.items()}
        self._rows.append((asked[0] / day, _INFINITY, terms))

    def _times_of(self, event: int) -> Ints:
        low = self._low[event]
        return np.arange(low, max(self._high[event], low) + 1, self._grain[event])

    def _stretches(self, event: int, rises: np.ndarray) -> _Sum:
        """A sum that is no less than a function of the event's time, which has these `rises`.

        Each straight stretch is a variable. Where the slope falls, a binary keeps them in order.
        """
        edges = [0, *(np.flatnonzero(np.diff(rises)) + 1).tolist(), len(rises)]
        step, slopes, group, gate = self._grain[event] / self._day[event], _Sum(), _Sum(), None
        for first, past in pairwise(edges) if len(rises) else ():
            if first and rises[first] < rises[first - 1]:
                gate = self._column(1, is_whole=True)
                full = {gate: -sum(group.values())} | dict.fromkeys(group, 1.0)
                self._rows.append((0, _INFINITY, full))
                group = {}
            column = self._column((past - first) * step)
            slopes[column], group[column] = rises[first] / step, (past - first) * step
            if gate is not None:
                self._rows.append((-_INFINITY, 0, {column: 1, gate: -group[column]}))
        self._rows.append((0, _INFINITY, dict.fromkeys(slopes, 1.0) | {self._time[event]: -1}))
        return {column: slope for column, slope in slopes.items() if slope}

    def _loaded(self, costs: np.ndarray, upper: np.ndarray, whole: np.ndarray) -> highspy.Highs:
        lp, kinds = highspy.HighsLp(), highspy.HighsVarType
        lp.num_col_, lp.num_row_ = len(costs), len(self._rows)
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = costs, np.zeros(len(costs)), upper
        lp.row_lower_, lp.row_upper_ = np.array([row[:2] for row in self._rows], dtype=float).T
        lp.integrality_ = [kinds.kInteger if own else kinds.kContinuous for own in whole]
        matrix = lp.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_ = np.cumsum([0, *(len(row[2]) for row in self._rows)]).tolist()
        matrix.index_ = [column for row in self._rows for column in row[2]]
        matrix.value_ = [value for row in self._rows for value in row[2].values()]
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.passModel(lp)
        return highs

    def _start_from(self, highs: highspy.Highs, picks: Picks) -> None:
        given, values = {own: (pick, days) for own, pick, days in triples(picks)}, _Sum()
        for activity, ways in self._ways.items():
            options = self._project.options[activity]
            pick, days = given.get(activity, (options.index(normal_option(options)), 0))
            for place, (chosen, steps) in enumerate(ways):
                values[chosen], left = place == pick, float(days * (place == pick))
                for step in steps:
                    values[step] = min(left, self._columns[step][1])
                    left -= values[step]
        columns = np.array(list(values), dtype=np.int32)
        highs.setSolution(len(values), columns, np.array(list(values.values()), dtype=float))

    def _picks(self, values: list[float]) -> Iterable[int]:
        for activity, ways in self._ways.items():
            options = self._project.options[activity]
            pick = max(range(len(ways)), key=lambda place: values[ways[place][0]])
            days = sum(round(values[step]) for step in ways[pick][1])
            if days or options[pick] is not normal_option(options):
                yield from (activity, pick, days)

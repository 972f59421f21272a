"""The budget S-curve: each activity's cost, spread evenly over its duration, summed over time."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.analysis.calendar_schedule import CalendarSchedule
from engine.analysis.schedule import Schedule
from engine.model.calendars.network import PROJECT
from engine.model.calendars.working_time import FAR, WorkingTime
from engine.model.units import TICKS, Ints, Money, ten_thousandths

_SCALE = 10**40
"""Rates of spending are rounded up at this scale; exact fractions would grow without bound."""


class Budget:
    def __init__(self, costs: Sequence[Money], times: Ints) -> None:
        """`times` holds each activity's start and finish in turn."""
        rate_changes: dict[int, int] = defaultdict(int, {0: 0})
        lumps: dict[int, int] = defaultdict(int)
        for cost, (start, finish) in zip(costs, times.reshape(-1, 2).tolist(), strict=True):
            rate = -(-cost.numerator * _SCALE // (cost.denominator * (finish - start or 1)))
            rate_changes[start] += rate
            rate_changes[finish] -= rate
            if start == finish:
                lumps[start] += rate
        self.corners = sorted(rate_changes)
        self._spent: list[int] = []
        self._rates: list[int] = []
        spent = rate = before = 0
        for time in self.corners:
            spent += rate * (time - before) + lumps.get(time, 0)
            rate += rate_changes[time]
            before = time
            self._spent.append(spent)
            self._rates.append(rate)

    def at(self, time: int) -> Money:
        """The cost planned up to and including `time`."""
        corner = bisect_right(self.corners, time) - 1
        if corner < 0:
            return 0
        spent = self._spent[corner] + self._rates[corner] * (time - self.corners[corner])
        return Fraction(spent, _SCALE)

    def reaches(self, amount: Money) -> Money:
        """The first time, in ticks, at which the curve reaches `amount`, or else its end."""
        corner = min(bisect_left(self._spent, amount * _SCALE), len(self.corners) - 1)
        if not corner or not self._rates[corner - 1]:
            return self.corners[corner]
        lacking = Fraction(amount * _SCALE - self._spent[corner - 1], self._rates[corner - 1])
        return min(self.corners[corner - 1] + lacking, Fraction(self.corners[corner]))

    def time_of(self, amount: Money, near: int) -> Money:
        """When the curve stands at `amount`. On a flat stretch, the time that is nearest `near`."""
        # Amounts are reported to four decimals, so one that is a corner's to those is that one.
        wanted = ten_thousandths(amount)
        first, past = (
            search(self._spent, wanted, key=lambda own: ten_thousandths(Fraction(own, _SCALE)))
            for search in (bisect_left, bisect_right)
        )
        if first == past:
            return self.reaches(amount)
        flat_on = not self._rates[past - 1] and past < len(self.corners)
        last = self.corners[past if flat_on else past - 1]
        return min(max(near, self.corners[first]) if wanted else near, last)


def spending(
    schedule: Schedule, status_time: int, spent: Mapping[int, Money], status_instant: int = 0
) -> tuple[Budget, Budget]:
    """The early and the late curve. Both pass through what is `spent` at `status_time`.

    A project without progress has a negative `status_time`. Several calendars need its instant.
    """
    if isinstance(schedule, CalendarSchedule):
        return _on_calendars(schedule, status_time, spent, status_instant)
    now = [status_time] * len(schedule.durations)
    early, late = (
        _outlay(schedule, _Times(times, schedule.durations, now), spent, is_late)
        for times, is_late in ((schedule.early, False), (schedule.late, True))
    )
    return Budget(early.costs, early.spans), Budget(late.costs, late.spans)


class _Times(NamedTuple):
    events: Ints
    durations: Ints
    now: list[int]


class _Outlay(NamedTuple):
    costs: list[Money]
    spans: Ints
    owners: list[int]


def _outlay(
    schedule: Schedule, times: _Times, spent: Mapping[int, Money], is_late: bool
) -> _Outlay:
    project, now = schedule.project, times.now
    costs, spans = list(schedule.costs), times.events.reshape(-1, 2).tolist()
    owners, held = list(range(len(costs))), set(project.network.head.tolist()) if spent else set()
    for activity, amount in spent.items():
        if activity in project.finished:
            continue
        start, finish = spans[activity]
        costs[activity] -= amount
        costs.append(amount)
        owners.append(activity)
        spans.append([min(start, now[activity]), now[activity]])
        if activity in project.running:
            left = start + int(times.durations[activity]) - now[activity]
            resumes = finish - left if is_late or 2 * activity in held else now[activity]
            spans[activity] = [resumes, resumes + left]
    if (times.events[1::2] > now).any():
        # A sum that falls due at this very moment has not been paid yet.
        for activity in range(len(project.ids)):
            if spans[activity] == [now[activity]] * 2 and activity not in project.finished:
                spans[activity][1] += bool(costs[activity])
    return _Outlay(costs, np.array(spans, dtype=np.int64), owners)


def _on_calendars(
    schedule: CalendarSchedule, status_time: int, spent: Mapping[int, Money], status: int
) -> tuple[Budget, Budget]:
    """Exact on each working day's evening and at the status time, and straight between."""
    network = schedule.network
    project, has_status = network.calendars[PROJECT], 0 <= status_time < schedule.finish
    times = np.arange(0, schedule.finish + 1, TICKS)
    times = np.union1d(times, [status_time]) if has_status else times
    instants = np.maximum(project.evening(project.work_at(times)), 0)
    instants[-1] = FAR
    now = np.full(network.size, -1)
    if status_time >= 0:
        now = network.each(WorkingTime.work, np.full(network.size, status))
        instants[(times == status_time) & has_status] = status
    curves = []
    for own, is_late in ((schedule.own_early, False), (schedule.own_late, True)):
        outlay = _outlay(
            schedule, _Times(own, schedule.own_durations, now.tolist()), spent, is_late
        )
        totals: list[Money] = [0] * len(times)
        for place in np.unique(network.counted).tolist():
            rows = np.flatnonzero(network.counted[outlay.owners] == place)
            part = Budget([outlay.costs[row] for row in rows], outlay.spans[rows])
            work = network.calendars[place].work(instants).tolist()
            totals = [total + part.at(time) for total, time in zip(totals, work, strict=True)]
        rises = [b - a for a, b in pairwise([0, *totals])]
        curves.append(Budget(rises, np.column_stack((np.append(0, times[:-1]), times))))
    return curves[0], curves[1]

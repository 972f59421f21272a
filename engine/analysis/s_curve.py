"""The budget S-curve: each activity's cost, spread evenly over its duration, summed over time."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from engine.analysis.schedule import Schedule
from engine.model.units import Ints, Money, ten_thousandths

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
    schedule: Schedule, status_time: int, spent: Mapping[int, Money]
) -> tuple[Budget, Budget]:
    """The early and the late curve. Both pass through what is `spent` at `status_time`.

    A project without progress has a negative `status_time`.
    """
    project, curves = schedule.project, []
    for times, is_late in ((schedule.early, False), (schedule.late, True)):
        costs, spans = list(schedule.costs), times.reshape(-1, 2).tolist()
        for activity, amount in spent.items():
            if activity in project.finished:
                continue
            start, finish = spans[activity]
            costs[activity] -= amount
            costs.append(amount)
            spans.append([min(start, status_time), status_time])
            if activity in project.running:
                left = start + int(schedule.durations[activity]) - status_time
                resumes = finish - left if is_late else status_time
                spans[activity] = [resumes, resumes + left]
        if 0 <= status_time < schedule.finish:
            # A sum that falls due at this very moment has not been paid yet.
            for activity in range(len(project.ids)):
                if spans[activity][1] == status_time and activity not in project.finished:
                    spans[activity][1] += bool(costs[activity])
        curves.append(Budget(costs, np.array(spans, dtype=np.int64)))
    return curves[0], curves[1]

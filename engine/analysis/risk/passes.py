"""The forward pass for a block of draws at once, on one calendar or on several."""

from typing import Protocol

import numpy as np

from engine.model.calendars.lateness import lateness
from engine.model.calendars.network import PROJECT, CalendarNetwork
from engine.model.ordering import neighbours
from engine.model.project import Project
from engine.model.uncertainty import Uncertainty
from engine.model.units import TICKS, Flags, Floats, Ints

_TOUCHING = 1e-3
"""In ticks: what rounding leaves between two times that are the same."""


class Pass(Protocol):
    """The last three speak of the last run."""

    def run(self, durations: Ints) -> Ints:
        """The project's finish in each draw, for the schedule with these planned durations."""

    def penalties(self) -> Floats | float:
        """For the activities' own due times."""

    def last(self) -> Flags:
        """For each activity and draw, whether it ends the project."""

    def drives(self, link: int) -> Flags:
        """In which draws this link holds its successor back."""


def pass_for(project: Project, uncertainty: Uncertainty, deviations: Floats) -> Pass:
    if isinstance(project.network, CalendarNetwork):
        return _OnCalendars(project, project.network, uncertainty, deviations)
    return _OnOneCalendar(project, uncertainty, deviations)


class _OnOneCalendar:
    """Neighbouring schedules differ little, so only what follows a change is worked out again."""

    def __init__(self, project: Project, uncertainty: Uncertainty, deviations: Floats) -> None:
        self._project, self._network, self._uncertainty = project, project.network, uncertainty
        network, count = project.network, deviations.shape[1]
        self._deviations = dict(zip(uncertainty.activities.tolist(), deviations, strict=True))
        self._times = np.zeros((2 * network.size, count))
        self._rows, self._spare = list(self._times), np.empty(count)
        self._order: list[int] = np.argsort(network.rank).tolist()
        self._into: list[list[tuple[int, int]]] = [[] for _ in self._rows]
        for tail, head, lag in np.column_stack((network.tail, network.head, network.lag)).tolist():
            self._into[head].append((tail, lag))
        self._limits = np.column_stack((network.not_before, network.finish_after)).ravel().tolist()
        self._successors = neighbours(network.size, network.tail >> 1, network.head >> 1)
        followed = network.tail[(network.tail & 1 == 1) & (network.lag >= 0)] >> 1
        self._ends = 2 * np.setdiff1d(np.arange(network.size), followed) + 1
        self._is_held = network.finish_is_held.tolist()
        self._planned = np.full(network.size, -1)

    def run(self, durations: Ints) -> Ints:
        is_stale = (durations != self._planned).tolist()
        planned, work = durations.tolist(), self._uncertainty.work_left(durations).tolist()
        for activity in self._order:
            if is_stale[activity]:
                self._place(activity, planned[activity], work[activity])
                for successor in self._successors[activity]:
                    is_stale[successor] = True
        self._planned = durations
        finishes: Ints = np.rint(self._times[self._ends].max(axis=0)).astype(np.int64)
        return finishes

    def _place(self, activity: int, planned: int, work: int) -> None:
        start, finish = self._rows[2 * activity], self._rows[2 * activity + 1]
        self._soonest(2 * activity)
        if self._is_held[activity]:
            self._soonest(2 * activity + 1)
        drawn: Floats | int = planned
        if activity in self._deviations:
            drawn = np.multiply(self._deviations[activity], work, out=self._spare)
            drawn += planned
        if self._is_held[activity]:
            np.maximum(start, finish - drawn, out=start)
        np.add(start, drawn, out=finish)

    def _soonest(self, event: int) -> None:
        row, limit = self._rows[event], self._limits[event]
        so_far: Floats | int = limit
        # No time is negative, so a limit of 0 says nothing beside a link that leads onward.
        is_limited = limit > 0 or all(lag < 0 for _, lag in self._into[event])
        for tail, lag in self._into[event]:
            asked = self._rows[tail] + lag if lag else self._rows[tail]
            so_far = np.maximum(so_far, asked, out=row) if is_limited else asked
            is_limited = True
        if so_far is not row:
            row[:] = so_far

    def penalties(self) -> Floats | float:
        total: Floats | float = 0.0
        for due in self._project.priced_dues:
            late = np.maximum(self._rows[2 * due.activity + 1] - due.time, 0)
            total = total + float(due.rate) / TICKS * late
        return total

    def last(self) -> Flags:
        finishes = self._times[1::2]
        return np.asarray(finishes >= finishes.max(axis=0) - _TOUCHING)

    def drives(self, link: int) -> Flags:
        network = self._network
        asked = self._times[network.tail[link]] + network.lag[link]
        return np.asarray(asked >= self._times[network.head[link]] - _TOUCHING)


class _OnCalendars:
    """To the minute. The finish counts whole working days, as the curve's durations do."""

    def __init__(
        self,
        project: Project,
        network: CalendarNetwork,
        uncertainty: Uncertainty,
        deviations: Floats,
    ) -> None:
        self._project, self._network = project, network
        self._uncertainty, self._deviations = uncertainty, deviations
        self._times = np.zeros((0, 0), np.int64)

    def run(self, durations: Ints) -> Ints:
        network, rows = self._network, self._uncertainty.activities
        work = network.minutes(self._uncertainty.work_left(durations))[rows, np.newaxis]
        drawn = np.repeat(network.minutes(durations)[:, np.newaxis], self._deviations.shape[1], 1)
        drawn[rows] += np.rint(self._deviations * work).astype(np.int64)
        self._times = network.forward(drawn, drawn)
        finishes: Ints = network.calendars[PROJECT].periods_by(network.last_instant(self._times))
        return finishes

    def penalties(self) -> Floats | float:
        total: Floats | float = 0.0
        for due in self._project.priced_dues:
            minutes, dates = lateness(self._network, due, self._times[2 * due.activity + 1])
            day = self._network.calendars[self._network.calendar[due.activity]].day
            total = total + float(due.rate) / day * minutes + float(due.daily_rate) * dates
        return total

    def last(self) -> Flags:
        closings = self._network.closings(self._times)
        return np.asarray(closings >= closings.max(axis=0))

    def drives(self, link: int) -> Flags:
        network = self._network
        asked = network.bridges[link].across(self._times[network.tail[link]])
        return np.asarray(asked >= self._times[network.head[link]])

"""The times between which each event need be looked for, in minutes of its own calendar."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.model.calendars.lateness import last_free_finishes
from engine.model.calendars.network import CalendarNetwork
from engine.model.calendars.working_time import to_minutes
from engine.model.project import Project
from engine.model.units import TICKS, Flags, Ints


class Window(NamedTuple):
    """Some cheapest schedule has each event from `low` to `high`. Only `active` activities bind."""

    low: Ints
    high: Ints
    active: Flags


class Windows:
    def __init__(self, project: Project) -> None:
        assert isinstance(project.network, CalendarNetwork)
        self.network = network = project.network
        self.shortest, self.longest = map(network.minutes, (project.shortest, project.longest))
        self.soonest = network.minutes(project.earliest_times)
        self.uncrashed = network.forward(self.longest, self.longest)
        self.normal = project.normal
        self._options = [project.options[activity] for activity in project.choices]
        self._choices = project.choices
        self.is_whole = network.in_whole_days(self.shortest, self.longest) and not any(
            own.duration % TICKS for options in self._options for own in options
        )
        self._free = last_free_finishes(network, project.priced_dues)

    def for_cuts(self, ends: Sequence[int]) -> tuple[Ints, Ints]:
        """The low and the high times of a convex project, with a column for each end.

        No event gains by being later than with nothing shortened, or earlier than the time from
        which nothing after it need be shortened.
        """
        high = np.minimum(self._latest(ends), self.uncrashed[:, np.newaxis])
        free = self._backward(self.longest, self.longest, self._finishes(ends, True))
        return np.minimum(np.maximum(free, self.soonest[:, np.newaxis]), high), high

    def for_any_costs(self, end: int) -> Window:
        """Wider, as it holds whichever durations are chosen."""
        high = np.minimum(self._latest([end])[:, 0], self._slowest)
        free = self._backward(self.longest, self.shortest, self._finishes([end], True))[:, 0]
        low = self.soonest.copy()
        low[0::2] = np.maximum(low, np.minimum(free, high))[0::2]
        low[1::2] = np.maximum(low[1::2], low[0::2] + self.shortest)
        binds = self._slowest > free
        return Window(low, high, binds[0::2] | binds[1::2])

    def count_of_days(self, end: int) -> int:
        """About how many nodes the cuts from `end` to normal have between them."""
        days = (self.uncrashed - self.for_cuts([end])[0][:, 0]) // np.repeat(self.network.day, 2)
        return int(days[0::2].sum() + days[1::2][self.shortest < self.longest].sum())

    @cached_property
    def grain(self) -> Ints:
        """For each activity, the minutes that divide every time that it can be given."""
        network = self.network
        days = (day for own in network.calendars for day in own.pattern.kinds_of_day)
        minutes = [minute for day in days for shift in day for minute in shift]
        minutes += [
            own for bridge in network.alike for own in (bridge.lag, bridge.offset, bridge.lead_in)
        ]
        minutes += [
            int(to_minutes(own.duration, network.day[activity]))
            for activity, options in zip(self._choices, self._options, strict=True)
            for own in options
        ]
        grain = np.gcd.reduce(np.concatenate((minutes, self.longest, network.soonest)))
        return np.where(self.is_whole & ~network.is_instant, network.day, grain)

    @cached_property
    def _slowest(self) -> Ints:
        return self.network.forward(self.longest, self.shortest)

    def _latest(self, ends: Sequence[int]) -> Ints:
        finishes = self._finishes(ends, False)
        return self._backward(self.shortest, self.longest, finishes)

    def _backward(self, shortest: Ints, longest: Ints, finishes: Ints) -> Ints:
        """One column is far quicker as plain numbers."""
        columns = finishes if finishes.shape[1] > 1 else finishes[:, 0]
        times = self.network.backward(shortest, longest, columns, self.is_whole)
        return times.reshape(len(times), -1)

    def _finishes(self, ends: Sequence[int], unpenalised: bool) -> Ints:
        network = self.network
        limits = network.latest_finishes
        limits = np.minimum(limits, self._free) if unpenalised else limits
        by_end = network.finishes_by(network.end_instants(np.array(ends)))
        return np.minimum(by_end, limits[:, np.newaxis])

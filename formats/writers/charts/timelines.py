"""The bar chart's time axis: working periods, or dates where calendars differ."""

from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple, Protocol

import numpy as np

from engine.model.calendars.network import CalendarNetwork
from engine.model.calendars.pattern import DAY
from engine.model.calendars.working_time import to_minutes
from engine.model.units import TICKS
from formats.document.faults import Document
from formats.document.numbers import periods, ticks
from formats.project.case import Case
from formats.results.wording import unit_name
from formats.writers.charts.axes import Axis


class Bar(NamedTuple):
    """Places on the axis. `saved` and `slack` are where those marks end."""

    start: float
    finish: float
    saved: float
    slack: float


class Timeline(Protocol):
    axis: Axis
    title: str

    def ticks(self) -> list[tuple[float, str, str]]:
        """Each with its label, and a date to stand above that, or no text."""

    def bar(self, row: Document) -> Bar: ...

    def at(self, time: float) -> float:
        """The place of one of the project's times."""

    def status(self) -> float: ...

    def days_off(self, row: Document) -> tuple[int, list[tuple[int, int]]]:
        """A number for the row's calendar, and its runs of days off as (first, length)."""


def timeline_of(case: Case, pixels: float) -> Timeline:
    network = case.project.network
    if isinstance(network, CalendarNetwork):
        return _Dates(case, network, pixels)
    return _Periods(case, pixels)


class _Periods:
    def __init__(self, case: Case, pixels: float) -> None:
        self._case, self._calendar = case, case.clock.calendar
        self.title = unit_name(case.heading()).capitalize()
        count = pixels / (95 if self._calendar else 55)
        self.axis = Axis.between(0, periods(case.extent.normal), count)

    def ticks(self) -> list[tuple[float, str, str]]:
        marks, days = self.axis.ticks(), None
        if self._calendar:
            days = self._calendar.finish_dates(np.array([round(time * TICKS) for time, _ in marks]))
        return [(*mark, days[place] if days else "") for place, mark in enumerate(marks)]

    def bar(self, row: Document) -> Bar:
        finish = row["early_finish"]
        return Bar(
            row["early_start"], finish, finish + row["shortened_by"], finish + row["free_float"]
        )

    def at(self, time: float) -> float:
        return time

    def status(self) -> float:
        return periods(self._case.status_time)

    def days_off(self, row: Document) -> tuple[int, list[tuple[int, int]]]:
        return 0, []


class _Dates:
    """Days from the start date. A bar covers each day on which its activity works at all."""

    title = "Evening of"

    def __init__(self, case: Case, network: CalendarNetwork, pixels: float) -> None:
        self._case, self._network, self._start = case, network, case.clock.start
        self._places = {name: place for place, name in enumerate(case.project.ids)}
        last = max(self.at(periods(case.extent.normal)), 1)
        weeks = -(-last * 80 // (7 * max(pixels, 80)))
        self.axis = Axis(0, last, 7 * weeks)
        self._days_off = []
        for calendar in network.calendars:
            is_off = ~calendar.works_on(np.arange(last))
            edges = np.flatnonzero(np.diff(is_off, prepend=False, append=False)).tolist()
            runs = zip(edges[0::2], edges[1::2], strict=True)
            self._days_off.append([(first, past - first) for first, past in runs])

    def ticks(self) -> list[tuple[float, str, str]]:
        """Like the S-curve's, each is dated by the day that ends there."""
        evenings = (day for day, _ in self.axis.ticks() if day)
        return [(day, str(self._start + timedelta(day - 1)), "") for day in evenings]

    def bar(self, row: Document) -> Bar:
        start, last = (
            (date.fromisoformat(row[f"early_{end}_date"]) - self._start).days
            for end in ("start", "finish")
        )
        if not row["duration"]:
            start = last + (row.get("milestone") != "start")
        finish = last + 1 if row["duration"] else start
        own = self._network.calendars[self._network.calendar[self._places[row["id"]]]]

        def later(length: float) -> float:
            work = own.work(finish * DAY) + to_minutes(ticks(length), own.day)
            return int(-(-own.evening(work) // DAY)) if length > 0 else finish

        return Bar(start, finish, later(row["shortened_by"]), later(row["free_float"]))

    def at(self, time: float) -> float:
        return -(-self._case.clock.instant(Decimal(str(time))) // DAY)

    def status(self) -> float:
        return self._case.clock.instant(self._case.document["progress"]["status_time"]) / DAY

    def days_off(self, row: Document) -> tuple[int, list[tuple[int, int]]]:
        calendar = int(self._network.calendar[self._places[row["id"]]])
        return calendar, self._days_off[calendar]

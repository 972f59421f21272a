"""Reads a document's moments, given as periods or as dates, and dates the results."""

import re
from collections.abc import Iterator
from datetime import date

from engine.model.actuals import Window
from engine.model.calendar import Calendar
from formats.document.checking import Path
from formats.document.faults import Document, shown
from formats.document.numbers import Number, ticks
from formats.project.rounding import drift_of
from formats.project.schema import WEEKDAYS

_DAYS = {"d", "day", "workday", "working day", "business day", "calendar day"}
_WEEKS = {"w", "wk", "week"}
_COMPACT_DATE = re.compile(r"(19[7-9]\d|20\d\d|9999)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_MORNINGS = {"not_before", "actual_start"}


def compact_date_fault(moment: object) -> str | None:
    """SAP writes dates as 20270301, which would pass for twenty million periods."""
    if parts := _COMPACT_DATE.fullmatch(str(moment)):
        return f"{moment} looks like a date: write it as {'-'.join(parts.groups())}"
    return None


class Clock:
    """`calendar` is None without a usable `start_date`."""

    def __init__(self, document: Document) -> None:
        self.faults: list[tuple[Path, str]] = []
        self.calendar: Calendar | None = None
        self._start = document.get("start_date")
        self._undated = "start_date" not in document
        if self._undated and document.get("calendar"):
            self.faults.append((("calendar",), "needs a start_date"))
        if self._start is None:
            return
        given = document.get("calendar") or {}
        workdays = [day for day in given.get("workdays") or () if day] or [
            "Mon",
            "Tue",
            "Wed",
            "Thu",
            "Fri",
        ]
        weekmask = [day[:3] in workdays for day in WEEKDAYS]
        holidays = [date.fromisoformat(day) for day in given.get("holidays") or () if day]
        unit = (document.get("time_unit") or "day").strip().lower().removesuffix("s")
        if unit not in _DAYS | _WEEKS:
            unusable = (
                f"must be day or week to go with a start_date, not {shown(document['time_unit'])}"
            )
            self.faults.append((("time_unit",), unusable))
            return
        if unit == "calendar day" and "workdays" not in given:
            weekmask = [True] * 7
        days = sum(weekmask) if unit in _WEEKS else 1
        start = date.fromisoformat(self._start)
        self.calendar = Calendar(start, weekmask, holidays, days, drift_of(document))

    def time(self, moment: Number | str, field: str = "") -> int:
        """A date is its morning where `field` is a start, and its evening otherwise."""
        if not isinstance(moment, str):
            return ticks(moment)
        if self.calendar is None:
            raise ValueError("a date needs a calendar")
        day = date.fromisoformat(moment)
        return self.calendar.morning(day) if field in _MORNINGS else self.calendar.evening(day)

    def window(self, moment: Number | str | None) -> Window | None:
        """The whole day, if `moment` is a date."""
        if not isinstance(moment, str):
            return None
        return Window(self.time(moment, "actual_start"), self.time(moment))

    def can_read(self, moment: object) -> bool:
        return moment is not None and (self.calendar is not None or not isinstance(moment, str))

    def date_faults(self, record: Document, path: Path, *names: str) -> Iterator[tuple[Path, str]]:
        for name in names:
            moment = record.get(name)
            if fault := compact_date_fault(moment):
                yield (*path, name), fault
            elif isinstance(moment, str) and self._undated:
                yield (*path, name), f"is a date ({moment}), so the project needs a start_date"
            elif isinstance(moment, str) and name != "not_before" and moment < (self._start or ""):
                yield (*path, name), f"{moment} is before start_date {self._start}"

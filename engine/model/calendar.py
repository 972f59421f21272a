"""One project calendar: time 0 is the morning of the first working day."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from engine.model.units import TICKS, Ints


class Calendar:
    def __init__(
        self,
        start: date,
        weekmask: Sequence[bool],
        holidays: Sequence[date],
        days_per_period: int,
        drift: int = 0,
    ) -> None:
        """`drift` is the ticks by which rounding may have moved a time. It moves no date."""
        self._days = np.busdaycalendar(list(weekmask), np.array(holidays, dtype="datetime64[D]"))
        self._first = np.busday_offset(np.datetime64(start), 0, "forward", busdaycal=self._days)
        self.days_per_period = days_per_period
        # A sixth of a week is no whole number of ticks either.
        self.slip = days_per_period // 2 + drift * days_per_period
        """How near a day's end, in ten-thousandths of a day, counts as that very moment."""

    @property
    def first_day(self) -> str:
        return str(self._first)

    @property
    def weekmask(self) -> list[bool]:
        return [bool(worked) for worked in self._days.weekmask]

    @property
    def holidays(self) -> list[str]:
        return [str(day) for day in self._days.holidays]

    def morning(self, day: date) -> int:
        """The time at which `day` begins."""
        return self._time(np.datetime64(day))

    def evening(self, day: date) -> int:
        """The time at which `day` ends."""
        return self._time(np.datetime64(day) + 1)

    def start_dates(self, times: Ints) -> list[str]:
        """The first day worked by what starts at each time."""
        return self._dates((times * self.days_per_period + self.slip) // TICKS)

    def finish_dates(self, times: Ints) -> list[str]:
        """The last day worked by what finishes at each time; the first day for time 0."""
        days = (times * self.days_per_period - self.slip - 1) // TICKS
        return self._dates(np.maximum(days, 0))

    def _time(self, day: np.datetime64) -> int:
        first, last = sorted((self._first, day))
        days = int(np.busday_count(first, last, busdaycal=self._days))
        return round((days if day >= self._first else -days) * TICKS / self.days_per_period)

    def _dates(self, days: Ints) -> list[str]:
        dates: list[str] = (
            np.busday_offset(self._first, days, busdaycal=self._days).astype(str).tolist()
        )
        return dates

"""The time axis: months over weeks, years over months where those are too fine, or periods."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from markupsafe import Markup

from formats.writers.charts.axes import Axis
from formats.writers.charts.svg import GREY, INK, LETTER, RULE, line, text

HEIGHT = 36
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_NARROWEST_WEEK = 7
_Marks = list[tuple[float, str]]


class Scale(NamedTuple):
    """Times are days from the midnight that begins `origin`, or without one, periods."""

    low: float
    high: float
    left: float
    right: float
    origin: date | None

    @property
    def unit(self) -> float:
        """Pixels for each day or period."""
        return (self.right - self.left) / (self.high - self.low)

    def x(self, time: float) -> float:
        return self.left + (min(max(time, self.low), self.high) - self.low) * self.unit

    def parts(self, top: float, bottom: float) -> Iterator[Markup]:
        """The axis takes `HEIGHT` from `top`, and its rules run on to `bottom`."""
        if self.origin is None:
            count = (self.right - self.left) / 55
            for time, name in Axis.between(self.low, self.high, count).ticks():
                yield line([(self.x(time), top + HEIGHT - 4), (self.x(time), bottom)], RULE)
                yield text(self.x(time), top + HEIGHT - 8, name, "middle", fill=GREY)
            return
        coarse, fine = self._bands(self.origin)
        every = int(LETTER * 2.6 / self._width_of(fine)) + 1
        for time, name in fine[::every]:
            if time >= self.low:
                yield line([(self.x(time), top + HEIGHT / 2), (self.x(time), bottom)], RULE)
                yield text(self.x(time) + 2, top + HEIGHT - 5, name, fill=GREY, font_size=11)
        free = 0.0
        for (time, name), (past, _) in zip(coarse, [*coarse[1:], (self.high, "")], strict=True):
            if time >= self.low and self.x(time) + 3 >= free:
                yield line([(self.x(time), top), (self.x(time), top + HEIGHT / 2)], GREY)
            room, x = self.x(past) - self.x(time), self.x(time) + 3
            if room <= len(name) * LETTER + 4:
                # January gives its place to the year.
                name = name.split()[-1 if name.startswith("Jan") else 0]
            is_whole = self.low <= time and past < self.high
            if x >= free and (is_whole or room > len(name) * LETTER or len(coarse) == 1):
                yield text(x, top + 13, name, fill=INK)
                free = x + len(name) * LETTER + 4

    def _width_of(self, marks: _Marks) -> float:
        return (marks[1][0] - marks[0][0]) * self.unit if len(marks) > 1 else self.right

    def _bands(self, origin: date) -> tuple[_Marks, _Marks]:
        first = origin + timedelta(self.low)
        last = origin + timedelta(min(self.high, (date.max - origin).days))
        counts = range(12 * first.year + first.month - 1, 12 * last.year + last.month)
        months = [date(count // 12, count % 12 + 1, 1) for count in counts]

        def marks(days: list[date], names: list[str]) -> _Marks:
            placed = zip(((day - origin).days for day in days), names, strict=True)
            return [own for own in placed if own[0] < self.high]

        if 7 * self.unit >= _NARROWEST_WEEK:
            offsets = range(-first.weekday() % 7, (last - first).days + 1, 7)
            mondays = [first + timedelta(days) for days in offsets]
            coarse = marks(months, [f"{_MONTHS[day.month - 1]} {day.year}" for day in months])
            return coarse, marks(mondays, [str(day.day) for day in mondays])
        years = [date(year, 1, 1) for year in range(first.year, last.year + 1)]
        letters = 3 if 30 * self.unit > 3.6 * LETTER else 1
        every = 1 if 30 * self.unit > 2.6 * LETTER else 3
        shown = [day for day in months if (day.month - 1) % every == 0]
        names = [_MONTHS[day.month - 1][:letters] for day in shown]
        names = names if every == 1 else [f"Q{day.month // 3 + 1}" for day in shown]
        return marks(years, [str(day.year) for day in years]), marks(shown, names)

"""Puts the Gantt chart together, for any run of its rows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby

import numpy as np
from markupsafe import Markup

from engine.analysis.links import LinkFloat, between_arrows, link_floats
from engine.model.calendars.network import PROJECT, CalendarNetwork
from engine.solvers.interface import Point
from formats.document.numbers import readable, ticks
from formats.project.links import link_type
from formats.results.curve import fixed_times
from formats.results.dates import finish_dates
from formats.results.result import Result
from formats.results.schedule import schedule_document, unhurried_document
from formats.results.wording import span, unit_name
from formats.writers.charts.gantt.outline import Line, outline_of
from formats.writers.charts.gantt.scale import HEIGHT, Scale
from formats.writers.charts.gantt.shapes import DAY_OFF, ROW, arrow, row_of, samples
from formats.writers.charts.svg import (
    BLUE,
    GREY,
    INK,
    LETTER,
    RED,
    element,
    legend,
    line,
    picture,
    text,
)

_MOST_LINKS = 20_000
_NARROWEST_DAY = 2


def gantt_at(result: Result, point: Point) -> "Gantt":
    """Kept, because a page asks for one run of rows after another."""
    return result.remembered(("gantt", point.duration), lambda: Gantt(result, point))


class Gantt:
    def __init__(self, result: Result, point: Point) -> None:
        self._case = case = result.case
        self._schedule = schedule_document(result, point)
        self.outline = outline_of(case.document, self._schedule, unhurried_document(result))
        self._origin = case.clock.start if case.clock.calendar else None
        self._links: dict[int, list[LinkFloat]] = defaultdict(list)
        links = link_floats(case.plan.network, result.schedule(point))
        joined = between_arrows(links, len(case.plan.ids)) if case.plan.node_ids else links
        for _, link in zip(range(10 * _MOST_LINKS), joined, strict=False):
            self._links[link.head >> 1].append(link)

    def draw(
        self,
        lines: Sequence[Line],
        width: int,
        zoom: bool = False,
        from_status: bool = False,
        **data: float,
    ) -> Markup:
        """With `zoom` the axis spans these `lines` alone. `data` become attributes.

        With `from_status` the past gets no more than two thirds of the axis.
        """
        longest = max((len(own.item.label) * LETTER + 10 * own.depth for own in lines), default=0)
        left = min(max(longest + 30, 90), width * (0.4 if width < 900 else 0.3))
        marks = list(self._marks())
        low, high = self._extent(lines if zoom else (), marks)
        now = next((time for time, name, _ in marks if name.startswith("Status")), high)
        if from_status and now < high:
            low = max(low, now - 2 * (high - now))
        scale = Scale(low, high, left, width - 30, self._origin)
        has_groups = any(own.row is None for own in self.outline.items)
        key, above = legend(samples(bool(self._case.recovery), has_groups), 4, 0, width)
        top = above + 4 + HEIGHT
        bottom = top + ROW * max(len(lines), 1)
        heading = self._case.heading()
        parts = [
            *key,
            *self._days_off(lines, top, scale),
            *scale.parts(top - HEIGHT, bottom),
            line([(0, top), (width, top)], GREY),
            text(4, top - 8, "" if self._origin else unit_name(heading).capitalize(), fill=GREY),
            *self._arrows(lines, top, scale),
            *(row_of(own, top + ROW * (at + 0.5), scale) for at, own in enumerate(lines)),
            *([] if lines else [text(4, top + 15, "No activity to show", fill=GREY)]),
        ]
        shown = [own for own in marks if scale.low <= own[0] <= scale.high]
        for place, (time, name, colour) in enumerate(shown, 1):
            x, y = scale.x(time), bottom + 14 * place
            is_left = x > len(name) * LETTER + 8
            parts += [
                line([(x, top), (x, y)], colour, 1.2, "5 3"),
                text(x + (-4 if is_left else 4), y, name, "end" if is_left else None, fill=colour),
            ]
        title = f"Gantt chart at {span(heading, self._schedule['duration'])}"
        return picture(width, bottom + 14 * len(shown) + 6, title, parts, **data)

    def _marks(self) -> Iterator[tuple[float, str, str]]:
        """Each one's time, name and colour, earliest first so that no line crosses a name."""
        fixed, marks = fixed_times(self._case), []
        fixed["finish"] = self._schedule["finish"]
        if calendar := self._case.clock.calendar:
            progress = self._case.document.get("progress", {})
            fixed["finish_date"] = finish_dates(calendar, [ticks(fixed["finish"])], progress)[0]
        for name, keys, colour in (
            ("Finish", ("finish", "finish_date"), INK),
            ("Due", ("due", "due_date"), RED),
            ("Status", ("status_time", "status_date"), BLUE),
        ):
            if (day := fixed.get(keys[1])) and self._origin and day[4] == "-":
                evening = (date.fromisoformat(day) - self._origin).days + 1
                marks.append((evening, f"{name} {day}", colour))
            elif keys[0] in fixed and not self._origin:
                marks.append((fixed[keys[0]], f"{name} {readable(fixed[keys[0]])}", colour))
        yield from sorted(marks)

    def _extent(
        self, lines: Sequence[Line], marks: list[tuple[float, str, str]]
    ) -> tuple[float, float]:
        items = [own.item for own in lines if not own.is_open] or [self.outline]
        times = [time for own in items for time in (*own.span, *own.baseline)]
        low, high = min(times), max(times)
        if not lines:
            # A due time far beyond the work would leave no room for the bars.
            near = (time for time, *_ in marks if time <= high + (high - low) / 3)
            low, high = min(low, 0), max([high, *near])
        return low, max(high, low + 1)

    def _days_off(self, lines: Sequence[Line], top: float, scale: Scale) -> Iterator[Markup]:
        """Rows next to each other that share a calendar are shaded together."""
        if not self._origin or scale.unit < _NARROWEST_DAY:
            return
        network, days = self._case.project.network, np.arange(int(scale.low), int(scale.high))

        def calendar_of(own: Line) -> int:
            if isinstance(network, CalendarNetwork) and own.item.row is not None:
                return int(network.calendar[own.item.number])
            return PROJECT

        for number, alike in groupby(lines, key=calendar_of):
            own = network.calendars[number] if isinstance(network, CalendarNetwork) else None
            is_off = ~(own or self._case.clock.working_time).works_on(days)
            edges = np.flatnonzero(np.diff(is_off, prepend=False, append=False)) + days[0]
            height, xs = ROW * len(list(alike)), [scale.x(day) for day in edges.tolist()]
            runs = zip(xs[0::2], xs[1::2], strict=True)
            if path := "".join(f"M{a:.1f} {top:.0f}H{b:.1f}v{height}H{a:.1f}z" for a, b in runs):
                yield element("path", d=path, fill=DAY_OFF)
            top += height

    def _arrows(self, lines: Sequence[Line], top: float, scale: Scale) -> list[Markup]:
        """Between the rows that are shown. Those of the critical path lie on top."""
        shown = {
            own.item.number: (own.item, top + ROW * (at + 0.5))
            for at, own in enumerate(lines)
            if own.item.row is not None
        }
        arrows = []
        for number, (item, y) in shown.items():
            for link in (own for own in self._links.get(number, ()) if own.tail >> 1 in shown):
                before, from_y = shown[link.tail >> 1]
                is_red = link.is_driving and item.is_critical and before.is_critical
                tail = scale.x(before.span[link.tail & 1]), from_y
                head = scale.x(item.span[link.head & 1]), y
                arrows.append((is_red, tail, head, link_type(link.tail, link.head)))
        kept = sorted(arrows)[-_MOST_LINKS:]
        return [arrow(tail, head, kind, is_red) for is_red, tail, head, kind in kept]

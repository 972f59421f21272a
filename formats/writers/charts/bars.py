"""The bar chart: each activity at its early start, with its float and its shortening."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from markupsafe import Markup

from formats.document.faults import Document
from formats.document.numbers import readable
from formats.project.case import Case
from formats.results.wording import span, unit_name
from formats.writers.charts.axes import Axis
from formats.writers.charts.svg import (
    AMBER,
    BLUE,
    GREY,
    INK,
    LETTER,
    PALE_BLUE,
    RED,
    RULE,
    diamond,
    element,
    fitted,
    label,
    legend,
    line,
    picture,
    text,
)
from formats.writers.charts.timelines import Bar, Timeline, timeline_of

_ROW = 20
_DAY_OFF = "#e4e7eb"
_LOOKS: dict[str, Document] = {
    "critical": {"fill": RED, "stroke": RED},
    "other": {"fill": PALE_BLUE, "stroke": BLUE},
    "finished": {"fill": "#b8bfc7", "stroke": "#b8bfc7"},
}


class _Scale(NamedTuple):
    axis: Axis
    left: float
    right: float

    def x(self, time: float) -> float:
        return self.axis.place(min(time, self.axis.high), self.left, self.right)


def bar_rows(schedule: Document, only: str = "all", search: str = "") -> list[Document]:
    """By early start. `only` is all, critical or shortened; `search` looks in ids and names."""
    wanted = {
        "all": "id",
        "critical": "critical",
    }.get(only, "shortened_by")
    rows = (row for row in schedule["activities"] if row[wanted])
    found = (row for row in rows if search.lower() in f"{row['id']} {row['name'] or ''}".lower())
    return sorted(found, key=lambda row: row["early_start"])


def bar_chart(case: Case, schedule: Document, rows: list[Document], width: int) -> Markup:
    """The time axis always runs to the normal duration, so charts of one project compare."""
    heading, calendar = case.heading(), case.clock.calendar
    names = [f"{row['id']}  {row['name'] or ''}".strip() for row in rows]
    left = min(max(map(len, [unit_name(heading), *names])) * (LETTER + 1) + 26, width * 0.32)
    timeline, on_dates = timeline_of(case, width - left), case.project.has_calendars
    scale = _Scale(timeline.axis, left, width - 40)
    key, height = legend(_samples(bool(case.recovery), on_dates), 4, 0, width)
    top = height + (52 if calendar and not on_dates else 38)
    bottom = top + _ROW * max(len(rows), 1)
    parts = [*key, text(4, top - 6, timeline.title, fill=GREY)]
    parts += [
        element(
            "rect",
            x=0,
            y=top + _ROW * n,
            width=left if on_dates else width,
            height=_ROW,
            fill="#f5f7f9",
        )
        for n in range(0, len(rows), 2)
    ]
    parts += _days_off(timeline, rows, top, scale)
    for time, name, day in timeline.ticks():
        parts += [
            line([(scale.x(time), top - 2), (scale.x(time), bottom)], RULE),
            text(scale.x(time), top - 6, name, "middle", fill=GREY),
        ]
        if day:
            parts.append(text(scale.x(time), top - 20, day, "middle", fill=GREY, font_size=11))
    dated = calendar and schedule["finish"] == schedule["duration"]
    end = schedule["finish_date"] if dated else readable(schedule["finish"])
    marks = [(timeline.at(schedule["finish"]), f"Finish {end}", height + 12)]
    if case.recovery:
        marks.append((timeline.status(), "Status", bottom + 14))
    for time, name, y in marks:
        x = scale.x(time)
        centre = min(x, width - 2 - len(name) * LETTER / 2)
        parts += [
            line([(x, top), (x, bottom)], INK, 1.2, "4 3"),
            text(centre, y, name, "middle", font_weight="bold"),
        ]
    for place, (row, name) in enumerate(zip(rows, names, strict=True)):
        y = top + _ROW * place + _ROW / 2
        caption = text(
            4, y + 4, fitted(name, left - 18), font_weight="bold" if row["critical"] else None
        )
        parts.append(
            element(
                "g",
                element("title", _tooltip(row, name)),
                caption,
                *_bar(row, timeline.bar(row), y, scale),
            )
        )
    if not rows:
        parts.append(text(left + 8, top + 14, "No activity to show", fill=GREY))
    return picture(
        width,
        bottom + (20 if case.recovery else 4),
        f"Bar chart at {span(heading, schedule['duration'])}",
        parts,
    )


def _days_off(
    timeline: Timeline, rows: list[Document], top: float, scale: _Scale
) -> Iterator[Markup]:
    """Rows next to each other that share a calendar are shaded together."""
    for (_, runs), alike in groupby(rows, key=timeline.days_off):
        height = _ROW * len(list(alike))
        spans = ((scale.x(first), scale.x(first + length)) for first, length in runs)
        # Runs too thin to see would only make a long chart's file large.
        path = "".join(
            f"M{x:.1f} {top:.0f}H{end:.1f}v{height}H{x:.1f}z" for x, end in spans if end - x >= 1
        )
        if path:
            yield element("path", d=path, fill=_DAY_OFF)
        top += height


def _bar(row: Document, bar: Bar, y: float, scale: _Scale) -> Iterator[Markup]:
    start, finish = scale.x(bar.start), scale.x(bar.finish)
    looks = _LOOKS[
        "finished" if row.get("state") == "finished" else "critical" if row["critical"] else "other"
    ]
    reach = finish
    if row["shortened_by"] > 0:
        reach = scale.x(bar.saved)
        yield _saved(finish, y, reach - finish)
    if row["free_float"]:
        slack = scale.x(bar.slack)
        reach = max(reach, slack)
        yield _float(finish, y, slack)
    if row["duration"]:
        yield element("rect", x=start, y=y - 5.5, width=max(finish - start, 1), height=11, **looks)
    else:
        yield diamond(start, y, 5.5, **looks)
    if row["shortened_by"]:
        sign = "\u2212" if row["shortened_by"] > 0 else "+"
        yield label(
            reach + 5,
            y + 4,
            sign + readable(abs(row["shortened_by"])),
            fill=AMBER,
            font_weight="bold",
            font_size=11,
        )


def _saved(x: float, y: float, width: float) -> Markup:
    return element(
        "rect",
        x=x,
        y=y - 5.5,
        width=width,
        height=11,
        fill="#fff3d6",
        stroke=AMBER,
        stroke_dasharray="3 2",
    )


def _float(start: float, y: float, end: float) -> Markup:
    return element(
        "path",
        d=f"M{start:.1f} {y:.1f}H{end:.1f}m0 -4v8",
        stroke=BLUE,
        stroke_width=1.5,
        fill="none",
    )


def _samples(with_progress: bool, with_days_off: bool) -> Iterator[tuple[Markup, str]]:
    for kind, name in (
        ("critical", "Critical (bold)"),
        ("other", "Not critical"),
        ("finished", "Finished"),
    ):
        if kind != "finished" or with_progress:
            yield element("rect", x=0, y=-5.5, width=22, height=11, **_LOOKS[kind]), name
    yield _float(0, 0, 22), "Free float"
    yield _saved(0, 0, 22), "Saved against normal"
    if with_days_off:
        yield element("rect", x=0, y=-7, width=22, height=14, fill=_DAY_OFF), "Its days off"


def _tooltip(row: Document, name: str) -> str:
    mode = f", mode {row['mode']}" if "mode" in row else ""
    start, finish = (row.get(f"{end}_date", row[end]) for end in ("early_start", "early_finish"))
    return f"{name}: {start} to {finish}, total float {row['total_float']}{mode}"

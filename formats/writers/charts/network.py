"""The network diagram of a small project, in the form in which it was given."""

from collections import defaultdict
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from engine.analysis.links import link_floats
from engine.analysis.schedule import Schedule
from formats.document.faults import refuse
from formats.document.numbers import periods
from formats.project.case import Case
from formats.project.links import link_label
from formats.writers.charts.layers import place
from formats.writers.charts.svg import (
    BLUE,
    GREY,
    INK,
    PAPER,
    RED,
    element,
    fitted,
    label,
    legend,
    line,
    picture,
    text,
)

MOST_ACTIVITIES = 60
_ROW, _BOX, _RADIUS = 62, 74, 21
_TITLE = "Network diagram with the critical path"


class _Drawing(NamedTuple):
    """`cuts` are places across it at which no box stands."""

    width: float
    height: float
    cuts: list[float]
    key: list[Markup]
    parts: list[Markup]


def is_small(case: Case) -> bool:
    return len(case.plan.ids) <= MOST_ACTIVITIES


def network_chart(case: Case, schedule: Schedule) -> Markup:
    drawing = _drawing(case, schedule)
    return picture(drawing.width, drawing.height, _TITLE, [*drawing.key, *drawing.parts])


def network_sheets(case: Case, schedule: Schedule, width: int, height: int) -> list[Markup]:
    """For print: at a size that can be read, cut between columns into pieces that fit a page."""
    drawing, sheets = _drawing(case, schedule), list[Markup]()
    if drawing.width <= width and drawing.height <= height:
        return [network_chart(case, schedule)]
    cuts, left = [*drawing.cuts, drawing.width], 0.0
    while left < drawing.width:
        right = max(cut for cut in cuts if cut <= left + width)
        for top in range(0, int(drawing.height), height - _ROW):
            key = [] if left or top else drawing.key
            moved = element("g", *key, *drawing.parts, transform=f"translate({-left:.0f} {-top})")
            tall = min(height, drawing.height - top)
            sheets.append(picture(right - left, tall, f"{_TITLE}, part {len(sheets) + 1}", [moved]))
            if top + height >= drawing.height:
                break
        left = right
    return sheets


def _drawing(case: Case, schedule: Schedule) -> _Drawing:
    if not is_small(case):
        raise refuse("", f"the network is drawn for up to {MOST_ACTIVITIES} activities")
    network, count, arrows = case.plan.network, len(case.plan.ids), bool(case.plan.node_ids)
    critical = schedule.critical.tolist()
    notes: dict[tuple[int, int], list[str]] = defaultdict(list)
    driving = set()
    for link in link_floats(network, schedule):
        pair, note = (link.tail >> 1, link.head >> 1), link_label(*link[:3])
        notes[pair] += [note] if note else []
        if critical[pair[0]] and critical[pair[1]] and (arrows or link.is_driving):
            driving.add(pair)
    sizes = [0.7 if arrows and vertex < count else 1.0 for vertex in range(network.size)]
    column, height, routes = place(np.argsort(network.rank).tolist(), list(notes), sizes)

    gap = 20 if arrows else 50 if any(notes.values()) else 32
    widths = [
        (2 * _RADIUS if own % 2 == 0 else 56) if arrows else _BOX for own in range(max(column) + 1)
    ]
    lefts = list(accumulate((own + gap for own in widths), initial=8))
    width = max(lefts[-1] - gap + 8, 480)
    caption = (
        "Circle: node, with early | late time"
        if arrows
        else "Box: early start + duration = early finish"
    )
    if case.plan.has_calendars and not arrows:
        caption = "Box: early start to early finish (its own days)"
    key, top = legend(
        [(line([(0, 0), (22, 0)], RED, 3), "Critical path (thick)"), (Markup(""), caption)],
        4,
        0,
        min(width, 600),
    )

    def ends(vertex: int) -> tuple[float, float, float]:
        left = lefts[column[vertex]]
        return left, left + widths[column[vertex]], top + 4 + height[vertex] * _ROW

    lines, words = [], []
    for pair in sorted(routes, key=driving.__contains__):
        colour, weight = (RED, 3) if pair in driving else (GREY, 1.2)
        spots, pointed = [ends(vertex) for vertex in routes[pair]], not arrows or pair[1] >= count
        path = (
            f"M{spots[0][0] if arrows and pair[0] < count else spots[0][1]:.0f} {spots[0][2]:.0f}"
        )
        for (_, x, y), (to_x, _, to_y) in pairwise(spots):
            stop = to_x - 6 * (pointed and to_x == spots[-1][0])
            path += (
                f"H{x:.0f}C{(x + stop) / 2:.0f} {y:.0f} {(x + stop) / 2:.0f} "
                f"{to_y:.0f} {stop:.0f} {to_y:.0f}"
            )
        dummy = arrows and not case.plan.longest[min(pair)]
        lines.append(
            element(
                "path",
                d=path,
                fill="none",
                stroke=colour,
                stroke_width=weight,
                stroke_dasharray="5 3" if dummy else None,
            )
        )
        if pointed:
            lines.append(
                element("path", d=f"M{spots[-1][0]:.0f} {spots[-1][2]:.0f}l-8 -4.5v9z", fill=colour)
            )
        if notes[pair]:
            x, y = (spots[0][1] + spots[1][0]) / 2 - 2, (spots[0][2] + spots[1][2]) / 2 - 4
            words += [
                label(x, y - 10 * n, note, "middle", font_size=10)
                for n, note in enumerate(notes[pair][:3])
            ]
    shapes = [_vertex(case, schedule, vertex, *ends(vertex)) for vertex in range(network.size)]
    bottom = top + 8 + (max(height) + 0.5) * _ROW
    cuts = [own - 8.0 for own in lefts[1:-1]]
    return _Drawing(width, bottom, cuts, key, [*lines, *shapes, *words])


def _vertex(
    case: Case, schedule: Schedule, vertex: int, left: float, right: float, y: float
) -> Markup:
    count, x = len(case.plan.ids), (left + right) / 2
    critical = bool(schedule.critical[vertex])
    border = {
        "fill": PAPER,
        "stroke": RED if critical else BLUE,
        "stroke_width": 3 if critical else 1.2,
    }
    start, finish = (periods(int(time)) for time in schedule.early[2 * vertex : 2 * vertex + 2])
    if vertex >= count:
        name, late = case.plan.node_ids[vertex - count], periods(int(schedule.late[2 * vertex]))
        times = f"{start}|{late}"
        return element(
            "g",
            element("title", f"Node {name}: early {start}, late {late}"),
            element("circle", cx=x, cy=y, r=_RADIUS, **border),
            text(x, y - 3, fitted(name, 32), "middle", font_weight="bold"),
            text(x, y + 10, times, "middle", font_size=min(10, 66 / len(times)), fill=GREY),
        )
    name, duration = case.plan.ids[vertex], periods(int(schedule.durations[vertex]))
    title = element("title", f"{name} {case.names[vertex] or ''}".strip())
    if case.plan.node_ids:
        above = label(
            x, y - 6, fitted(name, 62), "middle", font_weight="bold" if critical else None
        )
        return element("g", title, above, label(x, y + 15, str(duration), "middle", fill=GREY))
    times = f"{start} + {duration} = {finish}"
    if case.plan.has_calendars:
        times = f"{start} to {finish} ({duration})"
    return element(
        "g",
        title,
        element("rect", x=left, y=y - 23, width=right - left, height=46, rx=4, **border),
        text(x, y - 8, fitted(name, _BOX - 12), "middle", font_weight="bold", fill=INK),
        text(x, y + 5, times, "middle", font_size=min(10, 135 / len(times))),
        text(
            x,
            y + 17,
            f"float {periods(int(schedule.total_float[vertex]))}",
            "middle",
            font_size=10,
            fill=GREY,
        ),
    )

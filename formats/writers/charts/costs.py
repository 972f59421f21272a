"""The cost curves and the S-curve."""

from itertools import pairwise

from markupsafe import Markup

from formats.document.faults import Document
from formats.document.numbers import readable
from formats.results.wording import amount, span, unit_name
from formats.writers.charts.axes import Axis, Frame
from formats.writers.charts.svg import (
    AMBER,
    BLUE,
    GREY,
    INK,
    PAPER,
    RED,
    diamond,
    element,
    label,
    legend,
    line,
    picture,
)

_MOST_DOTS = 60
_TITLES = {"total_cost": "Total cost", "direct_cost": "Direct cost"}


def titled(title: str, heading: Document) -> str:
    return f"{title} ({heading['currency']})" if heading.get("currency") else title


def due_line(curve: Document, frame: Frame) -> list[Markup]:
    if not frame.across.low <= curve.get("due", -1) <= frame.across.high:
        return []
    x, note = frame.at(curve["due"], 0)[0], f"Due {curve.get('due_date') or readable(curve['due'])}"
    return [
        line([(x, frame.top + 18), (x, frame.bottom)], INK, 1, "2 3"),
        label(frame.clamped(x, note), frame.top + 14, note, "middle", fill=INK),
    ]


def cost_chart(curve: Document, key: str, chosen: Document, stepped: bool, width: int) -> Markup:
    """Each cost has an axis of its own that leaves zero out, or the minimum could not be seen."""
    points, best = curve["points"], curve["optimum"]
    values = [float(point[key]) for point in (*points, chosen)]
    bounds = [p[key] - p.get("gap", 0) for p in points] if any(p.get("gap") for p in points) else []
    low, high = min([*values, *map(float, bounds)]), max(values)
    up = Axis.around([max(low - (high - low) * 0.12, min(low, 0)), high], 5)
    frame = Frame(
        Axis.between(points[0]["duration"], points[-1]["duration"], width / 70), up, width, 48, 256
    )
    parts = frame.parts(titled(_TITLES[key], curve), f"Project duration ({unit_name(curve)})")
    corners = [frame.at(point["duration"], point[key]) for point in points]
    path = corners[:1]
    for (before, point), corner in zip(pairwise(points), corners[1:], strict=True):
        if stepped:
            # With modes alone the direct cost holds until the next mode fits.
            path.append(frame.at(point["duration"], before[key]))
        path.append(corner)
    parts.append(line(path, BLUE, 2))
    if bounds:
        parts.append(
            line(
                [frame.at(p["duration"], bound) for p, bound in zip(points, bounds, strict=True)],
                GREY,
                1.5,
                "2 3",
            )
        )
        parts.append(label(frame.right, 16, "Dotted: proven lower bound", "end", fill=GREY))
    parts += due_line(curve, frame)
    if len(points) <= _MOST_DOTS:
        parts += [element("circle", cx=x, cy=y, r=2.2, fill=BLUE) for x, y in corners]
    if chosen["duration"] != best["duration"]:
        x, y = frame.at(chosen["duration"], chosen[key])
        note = f"{span(curve, chosen['duration'])}: {amount({}, chosen[key])}"
        parts += [
            line([(x, frame.top - 6), (x, frame.bottom)], AMBER, 1.5, "5 3"),
            element("circle", cx=x, cy=y, r=5, fill=PAPER, stroke=AMBER, stroke_width=2.5),
            label(
                frame.clamped(x, note),
                frame.top - 11,
                note,
                "middle",
                fill=AMBER,
                font_weight="bold",
            ),
        ]
    x, y = frame.at(best["duration"], best[key])
    found = "Optimum" if curve.get("optimum_proven", True) else "Best found"
    note = f"{found} {span(curve, best['duration'])}: {amount({}, best[key])}"
    # The total is least here, so there is room below; the direct cost falls away to the right.
    place = (
        (frame.clamped(x, note), min(y + 21, frame.bottom - 4))
        if key == "total_cost"
        else (frame.clamped(x + 12 + len(note) * 3.3, note), y - 11)
    )
    parts += [
        diamond(x, y, 7, fill=RED, stroke=PAPER),
        label(*place, note, "middle", fill=RED, font_weight="bold"),
    ]
    scale = {"data_left": frame.left, "data_right": frame.right}
    return picture(width, 298, f"{_TITLES[key]} by project duration. {note}", parts, **scale)


def s_curve_chart(
    s_curve: Document, heading: Document, card: Document | None, width: int
) -> Markup:
    """With a control `card`, its earned value and actual cost are marked."""
    points = s_curve["points"]
    samples = [
        (line([(0, 0), (22, 0)], BLUE, 2), "Early starts"),
        (line([(0, 0), (22, 0)], GREY, 2, "6 4"), "Late starts"),
    ]
    times, values = [0, points[-1]["time"]], [0.0, float(s_curve["budget"])]
    if card:
        samples += [(_earned(11, 0), "Earned value"), (_spent(11, 0), "Actual cost")]
        times, values = [*times, card["time"]], [*values, float(card["actual_cost"])]
    key, height = legend(samples, 4, 24, width)
    frame = Frame(
        Axis.between(min(times), max(times), width / 70),
        Axis.around(values, 5),
        width,
        36 + height,
        256 + height,
    )
    title = f"Cumulative direct cost at {span(heading, s_curve['duration'])}"
    parts = [*frame.parts(titled(title, heading), f"Time ({unit_name(heading)})"), *key]
    thinned = [*points[:: len(points) // 2000 + 1], points[-1]]
    parts.append(
        line([frame.at(point["time"], point["late"]) for point in thinned], GREY, 2, "6 4")
    )
    parts.append(line([frame.at(point["time"], point["early"]) for point in thinned], BLUE, 2))
    if card:
        x, y = frame.at(card["time"], card["earned_value"])
        parts.append(line([(x, frame.top), (x, frame.bottom)], INK, 1, "2 3"))
        if delay := card["time_delay"]:
            reached = frame.at(card["time"] - float(delay), 0)[0]
            note = (
                f"{readable(abs(delay), 2)} {unit_name(heading)} "
                f"{'behind' if delay > 0 else 'ahead'}"
            )
            parts += [
                line([(reached, y), (x, y)], RED, 2),
                label(frame.clamped(x, note), y + 21, note, "middle", fill=RED),
            ]
        parts += [_earned(x, y), _spent(*frame.at(card["time"], card["actual_cost"]))]
    return picture(width, frame.bottom + 42, title, parts)


def _earned(x: float, y: float) -> Markup:
    return diamond(x, y, 7, fill=RED, stroke=PAPER)


def _spent(x: float, y: float) -> Markup:
    return element("rect", x=x - 5, y=y - 5, width=10, height=10, fill=AMBER, stroke=PAPER)

"""The expected cost over the plain one, and the chance of finishing on time for the money."""

from markupsafe import Markup

from formats.document.faults import Document, refuse
from formats.results.advice import estimated, percent
from formats.results.wording import span, unit_name
from formats.writers.charts.axes import Axis, Frame
from formats.writers.charts.costs import due_line, titled
from formats.writers.charts.svg import (
    BLUE,
    GREY,
    LETTER,
    PAPER,
    RED,
    diamond,
    element,
    label,
    legend,
    line,
    picture,
)

_EXPECTED, _PLAIN = (BLUE, 2, None), (GREY, 1.5, "6 4")


def expected_cost_chart(risk: Document, width: int) -> Markup:
    points, best, plain = risk["points"], risk["optimum"], risk["plain_optimum"]
    samples = [
        (line([(0, 0), (22, 0)], *_EXPECTED), "Expected"),
        (line([(0, 0), (22, 0)], *_PLAIN), "If all goes to plan"),
    ]
    costs = [float(own[key]) for own in points for key in ("expected_total_cost", "total_cost")]
    across = Axis.between(points[0]["duration"], points[-1]["duration"], width / 70)
    title, time = titled("Total cost", risk), f"Planned duration ({unit_name(risk)})"
    frame, parts = _framed(across, Axis.around(costs, 5), width, samples, title, time)
    parts += due_line(risk, frame)
    for key, looks in (("total_cost", _PLAIN), ("expected_total_cost", _EXPECTED)):
        parts.append(line([frame.at(own["duration"], own[key]) for own in points], *looks))
    note = f"{span(risk, best['duration'])}: {estimated({}, best['expected_total_cost'])}"
    parts.append(_plain_mark(*frame.at(plain["duration"], plain["total_cost"])))
    parts += _best_mark(frame, *frame.at(best["duration"], best["expected_total_cost"]), note)
    return picture(width, frame.bottom + 42, f"Expected total cost by duration. {note}", parts)


def on_time_chart(risk: Document, width: int) -> Markup:
    if "due" not in risk:
        raise refuse("/chart", "the project has no due time to be on time for: set the due option")
    points, best = risk["points"], risk["optimum"]

    def spent(point: Document) -> float:
        return float(point["direct_cost"] - points[-1]["direct_cost"])

    most = max(spent(points[0]), 1)
    across = Axis.between(0, most, width / (len(f"{most:,.0f}") * LETTER + 60))
    titles = "Chance of finishing on time (%)", titled("Spent on shortening", risk)
    frame, parts = _framed(across, Axis(0, 100, 20), width, [], *titles)

    def at(point: Document) -> tuple[float, float]:
        return frame.at(spent(point), 100 * point["probability_by_due"])

    note = f"{span(risk, best['duration'])}: {percent(best['probability_by_due'])}"
    parts += [line(map(at, points), *_EXPECTED), _plain_mark(*at(risk["plain_optimum"]))]
    parts += _best_mark(frame, *at(best), note)
    return picture(width, frame.bottom + 42, f"Chance of finishing on time. {note}", parts)


def _framed(
    across: Axis, up: Axis, width: int, samples: list[tuple[Markup, str]], title: str, below: str
) -> tuple[Frame, list[Markup]]:
    marks = [(diamond(11, 0, 6, fill=RED), "Best with risk"), (_plain_mark(11, 0), "Plain optimum")]
    key, height = legend([*samples, *marks], 4, 24, width)
    frame = Frame(across, up, width, 46 + height, 256 + height)
    return frame, [*frame.parts(title, below), *key]


def _plain_mark(x: float, y: float) -> Markup:
    return element("circle", cx=x, cy=y, r=5, fill=PAPER, stroke=GREY, stroke_width=2)


def _best_mark(frame: Frame, x: float, y: float, note: str) -> list[Markup]:
    text = label(frame.clamped(x, note), y - 12, note, "middle", fill=RED, font_weight="bold")
    return [diamond(x, y, 7, fill=RED, stroke=PAPER), text]

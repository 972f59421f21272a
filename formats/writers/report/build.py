"""Gathers the report's parts and fills in its template."""

import base64
import hashlib
from functools import cache
from importlib.resources import files

from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup

from engine.model.costs import slope_of
from engine.solvers.interface import Point
from formats.document.faults import Document
from formats.document.jsonio import dump
from formats.document.numbers import periods, rounded
from formats.project.case import Case
from formats.project.links import link_label
from formats.results import wording
from formats.results.control import control_document
from formats.results.crash_plan import crash_plan_page
from formats.results.curve import curve_document
from formats.results.result import Result
from formats.results.schedule import schedule_document
from formats.results.statement import statement_document, statement_figures
from formats.writers import tables
from formats.writers.charts.bars import bar_chart, bar_rows
from formats.writers.charts.by_name import chart_of
from formats.writers.charts.network import is_small
from formats.writers.tables import Table

_WIDTH = 700
_BARS_PER_PAGE = 44
_MOST_ROWS = 2000
"""About forty printed pages for each table. The workbook has the rest."""


def _source(name: str) -> str:
    return files("formats.writers.report").joinpath(name).read_text("utf-8")


@cache
def policy() -> str:
    """A Content-Security-Policy that lets nothing run or load, and only our own style apply."""
    digest = base64.b64encode(hashlib.sha256(_source("report.css").encode()).digest()).decode()
    return f"default-src 'none'; style-src 'sha256-{digest}'; img-src data:; base-uri 'none'"


@cache
def _template() -> Template:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(_source("report.html"))


def report_of(result: Result, point: Point) -> bytes:
    case, normal = result.case, result.curve.points[-1]
    curve, schedule = curve_document(case, result.curve), schedule_document(result, point)
    small = len(case.plan.ids) <= _MOST_ROWS
    # At the normal duration the report shows no statement, so it needs no certificate.
    attached = small and point.duration != normal.duration
    statement = (statement_document if attached else statement_figures)(result, normal, point)
    plan = crash_plan_page(result, 0, _MOST_ROWS // 4)
    bars = bar_rows(schedule, "all" if small else "shortened")[:_MOST_ROWS]
    activities = tables.activity_table(schedule).compact()
    times = [f"{side}_{end}" for side in ("early", "late") for end in ("start", "finish")]

    def chart(name: str) -> Markup:
        return chart_of(result, {"chart": name, "width": _WIDTH, "duration": schedule["duration"]})

    card = None
    if case.recovery:
        card = tables.control_table(
            control_document(result, normal, {"progress": case.document["progress"]})
        )
    text = _template().render(
        style=Markup(_source("report.css")),
        policy=policy(),
        most_rows=_MOST_ROWS,
        project=case.document,
        curve=curve,
        at=wording.span(curve, schedule["duration"]),
        normal=wording.span(curve, curve["normal_duration"]),
        overview=tables.overview_table(curve, schedule).compact(),
        terms=_terms(case),
        inputs=_inputs(case).compact(),
        progress=tables.progress_table(case.document.get("progress", {}).get("activities", [])),
        costs=tables.curve_table(curve).compact().without("optimum"),
        chart=chart,
        has_network=is_small(case),
        plan=plan,
        plan_table=tables.crash_plan_table(plan).compact(),
        all_bars=small,
        bars=[
            bar_chart(case, schedule, bars[at : at + _BARS_PER_PAGE], _WIDTH)
            for at in range(0, len(bars), _BARS_PER_PAGE)
        ],
        activities=activities.without(*times) if case.clock.calendar else activities,
        nodes=tables.node_table(schedule) if "nodes" in schedule else None,
        card=card,
        statement=statement,
        statement_table=tables.statement_table(statement),
        changes=tables.changes_table(statement).compact(),
        attachment=base64.b64encode(dump(statement)).decode() if attached else None,
        has_flow=not case.project.choices,
    )
    return text.encode()


def _terms(case: Case) -> list[tuple[str, str]]:
    project, deadline = case.document, case.document.get("deadline", {})
    unit, calendar = wording.unit_name(case.heading(), plural=False), project.get("calendar", {})
    amounts = {
        f"Indirect cost per {unit}": project.get("indirect_cost_per_period", 0),
        "Fixed indirect cost": project.get("fixed_indirect_cost"),
        f"Penalty per {unit}": deadline.get("penalty_per_period"),
        f"Bonus per {unit}": deadline.get("bonus_per_period"),
    }
    terms = {
        "Activities": f"{len(case.plan.ids):,}",
        **{
            name: None if value is None else wording.amount(project, value)
            for name, value in amounts.items()
        },
        "Due": deadline.get("due"),
        "Start date": project.get("start_date"),
        "Workdays": ", ".join(calendar.get("workdays", ())) or None,
        "Holidays": ", ".join(calendar.get("holidays", ())) or None,
        "Progress reported at": project.get("progress", {}).get("status_time"),
    }
    return [(name, str(value)) for name, value in terms.items() if value is not None]


def _inputs(case: Case) -> Table:
    plan, network = case.plan, case.plan.network
    before: list[list[str]] = [[] for _ in plan.ids]
    if not plan.node_ids:
        for tail, head, lag in zip(
            network.tail.tolist(), network.head.tolist(), network.lag.tolist(), strict=True
        ):
            note = link_label(tail, head, lag)
            before[head >> 1].append(plan.ids[tail >> 1] + (note and f" {note}"))
    rows = []
    for place, given in enumerate(case.document["activities"]):
        row: Document = {
            key: str(given[key])
            for key in ("id", "name", "not_before", "finish_by")
            if key in given
        }
        row |= (
            {"arrow": f"{given['from']} → {given['to']}"}
            if plan.node_ids
            else {"predecessors": ", ".join(before[place])}
        )
        if listed := given.get("modes") or given.get("cost_points"):
            costs = (
                (
                    f"{one.get('name', '')} {one['duration']} at {wording.amount({}, one['cost'])}"
                ).strip()
                for one in listed
            )
            row["modes" if "modes" in given else "cost_points"] = "; ".join(costs)
        else:
            corners = plan.options[place][0].corners()
            (longest, cost), (shortest, dear) = corners[0], corners[-1]
            row |= {"normal_duration": periods(longest), "normal_cost": rounded(cost)}
            if shortest < longest:
                slope = rounded(slope_of(dear - cost, longest - shortest))
                row |= {
                    "crash_duration": periods(shortest),
                    "crash_cost": rounded(dear),
                    "cost_slope": slope,
                }
        rows.append(row)
    return tables.input_table(rows)

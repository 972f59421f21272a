"""Gathers the report's parts and fills in its template."""

import base64
import hashlib
from functools import cache
from importlib.resources import files

from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup

from engine.solvers.interface import Point
from formats.document.jsonio import dump
from formats.results import wording
from formats.results.control import control_document
from formats.results.crash_plan import crash_plan_page
from formats.results.curve import curve_document
from formats.results.result import Result
from formats.results.schedule import schedule_document
from formats.results.statement import has_flow, statement_document, statement_figures
from formats.writers import tables
from formats.writers.charts.bars import bar_chart, bar_rows
from formats.writers.charts.by_name import chart_of
from formats.writers.charts.network import is_small
from formats.writers.report import given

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
    if {own.key for own in activities.columns} & {"calendar", "float_to_due", "early_start_at"}:
        # The page has no room for all. Critical rows are marked, and floats give the late times.
        late = (own.key for own in activities.columns if own.key.startswith("late_"))
        activities = activities.without("critical", *late)

    def chart(name: str) -> Markup:
        return chart_of(result, {"chart": name, "width": _WIDTH, "duration": schedule["duration"]})

    found, card = curve.get("reconciliation"), None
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
        reconciled=wording.reconciled(found) if found else None,
        differences=tables.differences_table(found) if found else None,
        terms=given.terms_of(case),
        calendars=given.calendar_table(case),
        inputs=given.input_table(case).compact(),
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
        has_flow=has_flow(case.project),
    )
    return text.encode()

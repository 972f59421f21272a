"""Every view of a result by name, with the options it takes. HTTP and the command line share it."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from marshmallow import Schema

from formats import tables
from formats.faults import Document
from formats.fields import Choice, Count, Moment, Quantity, Text
from formats.results.answers import cheapest_document, earliest_document
from formats.results.control import TotalsSchema, control_document, s_curve_document
from formats.results.crash_plan import LISTING_WEIGHT, crash_plan_page, schedules_page
from formats.results.curve import curve_document
from formats.results.result import NAMED_DURATIONS, Result
from formats.results.schedule import paths_document, schedule_document
from formats.results.statement import statement_document, statement_figures
from formats.schema import about

JSON, CSV, SVG, HTML = "application/json", "text/csv", "image/svg+xml", "text/html"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CHARTS = ("total-cost", "direct-cost", "bars", "s-curve", "network")
_DURATION = about("Periods, a finish date, optimum, normal or crash.")


class Duration(Moment):
    expected = "a number of periods, a date, optimum, normal or crash"

    def _deserialize(
        self, value: Any, attr: str | None, data: Mapping[str, Any] | None, **_: Any
    ) -> Any:
        return value if value in NAMED_DURATIONS else super()._deserialize(value, attr, data)


class Tabular(Schema):
    format = Choice("json", "csv", load_default="json")


class AtNormal(Schema):
    duration = Duration(load_default="normal", **_DURATION)


class AtOptimum(Schema):
    duration = Duration(load_default="optimum", **_DURATION)


class TabularAtNormal(AtNormal, Tabular):
    pass


class PathOptions(AtNormal):
    limit = Count(least=1, most=1000, load_default=20, **about("How many of the longest to list."))


class Paging(Tabular):
    after = Count(load_default=0, **about("The `next` of the page before."))
    limit = Count(least=1, **about("Default: 100, or all as CSV. A large project may give fewer."))


class StatementOptions(Schema):
    start = Duration(data_key="from", load_default="normal", **_DURATION)
    to = Duration(required=True, **_DURATION)
    certificate = Choice("yes", "no", load_default="yes", **about("no gives the figures alone."))


class CheapestOptions(Schema):
    by = Duration(required=True, **about("The latest finish, in periods or as a date."))


class EarliestOptions(Schema):
    budget = Quantity(required=True, **about("The most that may be spent."))
    basis = Choice(
        "direct", "total", load_default="direct", **about("The cost that the budget covers.")
    )


class ChartOptions(AtOptimum, TotalsSchema):
    chart = Choice(*CHARTS, required=True)
    width = Count(least=300, most=4000, load_default=700, **about("In pixels."))
    subset = Choice(
        "all",
        "critical",
        "shortened",
        data_key="only",
        load_default="all",
        **about("Bars: which ones."),
    )
    search = Text(200, **about("Bars: text that the id or name must contain."))
    after = Count(load_default=0, **about("Bars: how many to skip."))
    limit = Count(least=1, most=5000, load_default=5000, **about("Bars: how many to draw."))


def _no_document(result: Result, options: Document) -> Document:
    raise TypeError("this view is a file: `formats.rendering.render` makes it")


class View(NamedTuple):
    """A view is a JSON `document`, perhaps with a `table` for CSV, or else a `file`."""

    options: type[Schema]
    document: Callable[[Result, Document], Document] = _no_document
    table: Callable[[Document], tables.Table] | None = None
    weight: int = 1
    file: str | None = None


def _statement(result: Result, options: Document) -> Document:
    build = statement_document if options["certificate"] == "yes" else statement_figures
    return build(result, result.point(options["start"], "from"), result.point(options["to"], "to"))


VIEWS = {
    "curve": View(Tabular, lambda r, _: curve_document(r.case, r.curve), tables.curve_table),
    "project": View(Schema, lambda r, _: r.case.document),
    "schedule": View(
        TabularAtNormal,
        lambda r, o: schedule_document(r, r.point(o["duration"])),
        tables.activity_table,
    ),
    "schedules": View(
        Paging,
        lambda r, o: schedules_page(r, o["after"], o["limit"]),
        tables.durations_table,
        LISTING_WEIGHT,
    ),
    "crash-plan": View(
        Paging, lambda r, o: crash_plan_page(r, o["after"], o["limit"]), tables.crash_plan_table
    ),
    "paths": View(PathOptions, lambda r, o: paths_document(r, r.point(o["duration"]), o["limit"])),
    "s-curve": View(
        TabularAtNormal,
        lambda r, o: s_curve_document(r, r.point(o["duration"])),
        tables.s_curve_table,
    ),
    "control": View(
        AtNormal, lambda r, o: control_document(r, r.point(o["duration"]), o["request"])
    ),
    "acceleration": View(StatementOptions, _statement),
    "cheapest": View(CheapestOptions, lambda r, o: cheapest_document(r, o["by"])),
    "earliest": View(EarliestOptions, lambda r, o: earliest_document(r, o["budget"], o["basis"])),
    "workbook": View(AtOptimum, file=XLSX),
    "report": View(AtOptimum, file=HTML),
    "chart": View(ChartOptions, file=SVG),
}

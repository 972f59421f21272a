"""Every view of a result by name, with the options it takes. HTTP and the command line share it."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from marshmallow import Schema

from formats.faults import Document
from formats.fields import Choice, Count, Moment, Quantity
from formats.results.answers import cheapest_document, earliest_document
from formats.results.control import control_document, s_curve_document
from formats.results.crash_plan import crash_plan_page, schedules_page
from formats.results.curve import curve_document
from formats.results.result import NAMED_DURATIONS, Result
from formats.results.schedule import paths_document, schedule_document
from formats.results.statement import statement_document
from formats.schema import about


class Duration(Moment):
    """Periods, a finish date, or `optimum`, `normal` or `crash`."""

    expected = "a number of periods, a date, optimum, normal or crash"

    def _deserialize(
        self, value: Any, attr: str | None, data: Mapping[str, Any] | None, **_: Any
    ) -> Any:
        return value if value in NAMED_DURATIONS else super()._deserialize(value, attr, data)


class AtDuration(Schema):
    duration = Duration(load_default="normal")


class PathOptions(AtDuration):
    limit = Count(least=1, most=1000, load_default=20, **about("How many of the longest to list."))


class Paging(Schema):
    after = Count(load_default=0, **about("The `next` of the page before."))
    limit = Count(
        least=1, most=20_000, load_default=100, **about("A large project may give fewer.")
    )


class StatementOptions(Schema):
    start = Duration(data_key="from", load_default="normal")
    to = Duration(required=True)


class CheapestOptions(Schema):
    by = Duration(required=True, **about("The latest finish."))


class EarliestOptions(Schema):
    budget = Quantity(required=True)
    basis = Choice(
        "direct", "total", load_default="direct", **about("The cost that the budget covers.")
    )


class View(NamedTuple):
    options: type[Schema]
    build: Callable[[Result, Document], Document]
    files: tuple[str, ...] = ()


def _statement(result: Result, options: Document) -> Document:
    return statement_document(
        result, result.point(options["start"], "from"), result.point(options["to"], "to")
    )


VIEWS = {
    "curve": View(Schema, lambda r, _: curve_document(r.case, r.curve)),
    "project": View(Schema, lambda r, _: r.case.document),
    "schedule": View(AtDuration, lambda r, o: schedule_document(r, r.point(o["duration"]))),
    "schedules": View(Paging, lambda r, o: schedules_page(r, o["after"], o["limit"])),
    "crash-plan": View(Paging, lambda r, o: crash_plan_page(r, o["after"], o["limit"])),
    "paths": View(PathOptions, lambda r, o: paths_document(r, r.point(o["duration"]), o["limit"])),
    "s-curve": View(AtDuration, lambda r, o: s_curve_document(r, r.point(o["duration"]))),
    "control": View(
        AtDuration, lambda r, o: control_document(r, r.point(o["duration"]), o["request"])
    ),
    "acceleration": View(StatementOptions, _statement),
    "cheapest": View(CheapestOptions, lambda r, o: cheapest_document(r, o["by"])),
    "earliest": View(EarliestOptions, lambda r, o: earliest_document(r, o["budget"], o["basis"])),
}

"""From a file's bytes, of any accepted kind, to a `Case`."""

from typing import NamedTuple

from marshmallow import Schema

from formats import jsonio
from formats.case import Case
from formats.encoding import decode
from formats.faults import Document, UnreadableError
from formats.fields import Day, Moment, Quantity, Text, Time
from formats.intake import accept
from formats.limits import Limits
from formats.schema import about

_NESTED = {
    "due": "deadline",
    "penalty_per_period": "deadline",
    "bonus_per_period": "deadline",
    "workdays": "calendar",
    "holidays": "calendar",
}


class ProjectFields(Schema):
    """Project-level fields given beside a file. They replace the file's own."""

    name = Text(**about("The project's name."))
    reference = Text(200, **about("Your own key for the project."))
    currency = Text(20, **about("Shown beside amounts."))
    time_unit = Text(40, **about("What one period is, such as day or week."))
    indirect_cost_per_period = Quantity(**about("The site's running cost."))
    fixed_indirect_cost = Quantity(**about("Indirect cost that does not depend on the duration."))
    step = Time(**about("The spacing of the curve's points."))
    due = Moment(**about("The contract's due time, in periods or as a date."))
    penalty_per_period = Quantity(**about("Paid for each period after due."))
    bonus_per_period = Quantity(**about("Earned for each period before due."))
    start_date = Day(**about("The first day of work."))
    workdays = Text(**about("Such as Mon,Tue,Wed,Thu,Fri."))
    holidays = Text(4000, **about("Dates, separated by commas."))


class ReadOptions(ProjectFields):
    encoding = Text(40, **about("The text encoding, such as cp1250, if it is not UTF-8 or UTF-16."))


class Reading(NamedTuple):
    """`sheets` says how a spreadsheet's columns were understood."""

    case: Case
    sheets: list[Document]

    def document(self) -> Document:
        case = self.case
        return {"project": case.document, "warnings": case.warnings, "sheets": self.sheets}


def read_project(
    raw: bytes, options: Document, limits: Limits, is_json: bool | None = None
) -> Reading:
    """`options` are loaded `ReadOptions`. Without `is_json` the content decides."""
    warnings: list[str] = []
    data = read_json(raw, limits, options.get("encoding"), warnings)
    return Reading(accept(_with_fields(data, options), limits, warnings), [])


def read_json(
    raw: bytes, limits: Limits, encoding: str | None = None, warnings: list[str] | None = None
) -> object:
    text = decode(raw, encoding, [] if warnings is None else warnings)
    if not text.strip():
        raise UnreadableError("the document is empty")
    return jsonio.parse(text, limits)


def _with_fields(data: object, options: Document) -> object:
    if not isinstance(data, dict):
        return data
    for name in options.keys() & ProjectFields._declared_fields.keys():
        value, owner = options[name], data
        if group := _NESTED.get(name):
            owner = data[group] = data.get(group) or {}
        if isinstance(owner, dict):
            owner[name] = value.replace(",", " ").split() if group == "calendar" else value
    return data

"""From a file's bytes, of any accepted kind, to a `Case`."""

import re
from typing import NamedTuple

from marshmallow import Schema

from formats import jsonio
from formats.case import Case
from formats.encoding import decode
from formats.faults import Document, Fault, InvalidError, UnreadableError, UnsupportedTypeError
from formats.fields import Choice, Day, Moment, Quantity, Text, Time
from formats.intake import accept, without_collection
from formats.limits import Limits
from formats.numbers import periods
from formats.schema import about

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_JSON_START = re.compile(r'\s*(\{|\[\s*[]{["0-9])')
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
    sheet = Text(100, **about("The sheet with the activities, if several have some."))
    columns = Text(4000, **about("What headers mean, as HEADER=FIELD,HEADER=FIELD."))
    decimal = Choice("point", "comma", **about("The decimal mark, if the file does not show it."))
    hours_per_day = Quantity(least=1, most=24, **about("For mixed units. Default: 8."))
    days_per_week = Quantity(
        least=1, most=7, **about("For mixed units. Default: the workdays, or 5.")
    )


class Reading(NamedTuple):
    """`sheets` says how a spreadsheet's columns were understood."""

    case: Case
    sheets: list[Document]

    def document(self) -> Document:
        case = self.case
        return {
            "project": case.document,
            "normal_duration": periods(case.extent.normal),
            "crash_duration": periods(case.extent.crash),
            "warnings": case.warnings,
            "sheets": self.sheets,
        }


@without_collection()
def read_project(
    raw: bytes, options: Document, limits: Limits, is_json: bool | None = None
) -> Reading:
    """`options` are loaded `ReadOptions`. Without `is_json` the content decides."""
    warnings: list[str] = []
    if not is_json and raw.startswith(_OLD_EXCEL):
        raise UnsupportedTypeError(
            "this is an old or password-protected Excel file: save it as plain XLSX or CSV"
        )
    if not is_json and raw.startswith(_ZIP):
        return _read_spreadsheet(raw, options, limits, warnings)
    text = _text(raw, options.get("encoding"), warnings)
    if is_json or (is_json is None and _JSON_START.match(text)):
        return Reading(
            accept(_with_fields(jsonio.parse(text, limits), options), limits, warnings), []
        )
    return _read_spreadsheet(text, options, limits, warnings)


def _read_spreadsheet(
    content: bytes | str, options: Document, limits: Limits, warnings: list[str]
) -> Reading:
    # Imported here because JSON, the usual case, needs no vocabulary.
    from formats.sheets.project import sheets_in, transcribe
    from formats.sheets.settings import settings_in

    sheets, own = settings_in(sheets_in(content, options, limits), ProjectFields, options)
    options = own | options
    transcript, described = transcribe(sheets, options, limits, warnings)
    faults = transcript.faults
    try:
        case = accept(_with_fields(transcript.document, options), limits, warnings)
    except InvalidError as error:
        faults = faults + [transcript.located(fault) for fault in error.faults]
    if faults:
        # A cell that could not be read fails validation too; the first message says more.
        first: dict[str, Fault] = {}
        for fault in faults:
            first.setdefault(
                str(fault.cell) if "column" in (fault.cell or ()) else fault.detail, fault
            )
        raise InvalidError(
            sorted(first.values(), key=lambda fault: (fault.cell or {}).get("row", 0))
        )
    return Reading(case, described)


def read_json(raw: bytes, limits: Limits) -> object:
    return jsonio.parse(_text(raw, None, []), limits)


def _text(raw: bytes, encoding: str | None, warnings: list[str]) -> str:
    text = decode(raw, encoding, warnings)
    if not text.strip():
        raise UnreadableError("the document is empty")
    return text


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

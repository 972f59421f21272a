"""From a spreadsheet's bytes to a draft of the project, through each stage in turn.

files: bytes → sheets      tables: sheets → settled tables      records: tables → typed rows
assembly and transcript: typed rows → the project document
"""

from collections.abc import Iterator
from typing import NamedTuple

from formats.document.faults import Document, listed
from formats.document.limits import Limits
from formats.readers.draft import Draft
from formats.readers.options import SheetSettings, with_fields
from formats.readers.sheets.calendars import calendars_in, name_calendars
from formats.readers.sheets.causes import short_row_warnings
from formats.readers.sheets.cells.quantities import Quantities
from formats.readers.sheets.dating import add_dates
from formats.readers.sheets.files.delimited import samples_of, split
from formats.readers.sheets.grid import Cell, Sheet
from formats.readers.sheets.preview import preview_of
from formats.readers.sheets.tables.columns import description
from formats.readers.sheets.tables.layout import find_layout
from formats.readers.sheets.tables.settings import settings_in
from formats.readers.sheets.tables.stage import Tables, tables_in
from formats.readers.sheets.transcript import Transcript
from formats.readers.sheets.words.headers import AMOUNTS, DURATIONS, TIMES, Meaning, parse_mapping

_CELLS_PER_ACTIVITY = 60


class Spreadsheet(NamedTuple):
    transcript: Transcript
    sheets: list[Document]


def read_spreadsheet(
    content: bytes | str, options: Document, limits: Limits, warnings: list[str]
) -> Draft:
    """`content` is a workbook's bytes, or delimited text."""
    sheets, own = settings_in(sheets_in(content, options, limits), SheetSettings, options)
    sheets, calendars = calendars_in(sheets, options := own | options, warnings)
    options["has_hours"] = any("hours" in str(own) for own in calendars.values())
    transcript, described = transcribe(sheets, options, limits, warnings)
    transcript.faults += map(
        transcript.located, name_calendars(transcript.document, calendars, options, warnings)
    )
    data = with_fields(transcript.document, options)
    return Draft(data, warnings, described, transcript.faults, transcript.explain)


def preview_spreadsheet(content: bytes | str, options: Document, limits: Limits) -> Document:
    sheets, own = settings_in(sheets_in(content, options, limits), SheetSettings, options)
    return preview_of(calendars_in(sheets, options, [])[0], own | options, limits)


def sheets_in(content: bytes | str, options: Document, limits: Limits) -> list[Sheet]:
    rows = limits.links + limits.activities
    cells = max(_CELLS_PER_ACTIVITY * limits.activities, 10**5)
    if isinstance(content, bytes):
        # Imported here because openpyxl is slow to load.
        from formats.readers.sheets.files.workbook import read_workbook

        return read_workbook(content, limits.unpacked_bytes, rows, cells)
    mapping = parse_mapping(options.get("columns", ""))

    def score(sample: Sheet) -> int:
        layout = (
            find_layout(sample, mapping)
            if sample.rows and len(max(sample.rows, key=lambda row: len(row.cells)).cells) > 1
            else None
        )
        return layout.score if layout else 0

    return [split(content, max(samples_of(content), key=score).delimiter or ",", rows, cells)]


def transcribe(
    sheets: list[Sheet], options: Document, limits: Limits, warnings: list[str]
) -> Spreadsheet:
    tables = tables_in(sheets, options, limits, warnings)
    table = tables.activities
    quantities = Quantities(_numeric_cells(tables), options, table.sheet.delimiter, warnings)
    transcript = Transcript(
        table, tables.links, quantities, tables.options, tables.numbers, tables.headings, limits
    )
    warnings += [*transcript.warnings, *short_row_warnings(table)]
    add_dates(transcript, tables, quantities, options, warnings)
    for name, value in (("time_unit", quantities.unit), ("currency", quantities.currency)):
        if value:
            transcript.document[name] = value
    warnings += _gaps(transcript.document["activities"], tables)
    described = [description(own) for own in (table, *tables.links, *tables.options)]
    return Spreadsheet(transcript, described)


def _numeric_cells(tables: Tables) -> Iterator[tuple[Cell, Meaning, bool]]:
    yield from ((own.cell, Meaning("status_date"), False) for own in tables.dates.values())
    for layout in (tables.activities, *tables.links, *tables.options):
        for column in layout.columns:
            field = column.field or column.meaning.field
            if column.field in (*TIMES, *AMOUNTS) or field in ("start", "finish"):
                meaning, is_duration = column.meaning._replace(field=field), field in DURATIONS
                cells = (row.at(column.index) for row in layout.rows)
                yield from ((cell, meaning, is_duration) for cell in cells if cell != "")


def _gaps(activities: list[Document], tables: Tables) -> Iterator[str]:
    table = tables.activities
    unpriced = [a["id"] for a in activities if a.get("normal_duration") and "normal_cost" not in a]
    if unpriced and table.one("normal_cost"):
        yield f"these have no normal cost, which counts as 0: {listed(unpriced)}"

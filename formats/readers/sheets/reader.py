"""From a spreadsheet's bytes to a project document and an account of how it was read."""

from collections.abc import Iterator
from typing import NamedTuple

from formats.document.faults import Document, Fault, InvalidError, listed, refuse, shown
from formats.document.limits import Limits
from formats.readers.draft import Draft
from formats.readers.options import ProjectFields, with_fields
from formats.readers.sheets.cells.quantities import Quantities
from formats.readers.sheets.files.delimited import read_delimited
from formats.readers.sheets.grid import Cell, Sheet
from formats.readers.sheets.tables.columns import description, settle
from formats.readers.sheets.tables.layout import Layout, find_layout, likeliest_header
from formats.readers.sheets.tables.rows import data_rows
from formats.readers.sheets.tables.settings import settings_in
from formats.readers.sheets.transcript import Transcript
from formats.readers.sheets.words.headers import AMOUNTS, TIMES, Mapping, Meaning, parse_mapping
from formats.readers.sheets.words.vocabulary import squeezed

_CELLS_PER_ACTIVITY = 60


class Spreadsheet(NamedTuple):
    transcript: Transcript
    sheets: list[Document]


def read_spreadsheet(
    content: bytes | str, options: Document, limits: Limits, warnings: list[str]
) -> Draft:
    """`content` is a workbook's bytes, or delimited text."""
    sheets, own = settings_in(sheets_in(content, options, limits), ProjectFields, options)
    options = own | options
    transcript, described = transcribe(sheets, options, limits, warnings)
    data = with_fields(transcript.document, options)
    return Draft(data, warnings, described, transcript.faults, transcript.explain)


def sheets_in(content: bytes | str, options: Document, limits: Limits) -> list[Sheet]:
    """`content` is a workbook's bytes, or delimited text."""
    rows, cells = (
        limits.links + limits.activities,
        max(_CELLS_PER_ACTIVITY * limits.activities, 10**5),
    )
    if isinstance(content, bytes):
        # Imported here because openpyxl is slow to load.
        from formats.readers.sheets.files.workbook import read_workbook

        return read_workbook(content, limits.unpacked_bytes, rows, cells)
    mapping = parse_mapping(options.get("columns", ""))

    def score(sample: Sheet) -> int:
        layout = find_layout(sample, mapping)
        return layout.score if layout else 0

    return [read_delimited(content, rows, cells, score)]


def transcribe(
    sheets: list[Sheet], options: Document, limits: Limits, warnings: list[str]
) -> Spreadsheet:
    mapping = parse_mapping(options.get("columns", ""))
    table, link_tables = _tables(sheets, mapping, options.get("sheet"), warnings)
    table, *link_tables = layouts = [
        own._replace(rows=data_rows(own, warnings)) for own in (table, *link_tables)
    ]
    if len(table.rows) > limits.activities and not table.one("mode"):
        raise refuse(
            "/activities",
            f"the project has {len(table.rows):,} activities; the limit is {limits.activities:,}",
        )
    if not table.rows:
        raise InvalidError(
            [
                table.sheet.fault(
                    table.header.number, None, "", "there is no activity below this header"
                )
            ]
        )
    headers = {
        squeezed(name)
        for own in layouts
        for c in own.columns
        for name in (c.header, c.header.partition("(")[0].partition("[")[0])
    }
    faults = [
        Fault("/columns", f"columns: no header reads {shown(name)}")
        for name in mapping.keys() - headers
    ]
    faults += [fault for own in layouts for fault in settle(own, bool(link_tables), warnings)]
    if faults:
        raise InvalidError(faults)

    quantities = Quantities(_numeric_cells(layouts), options, table.sheet.delimiter, warnings)
    transcript = Transcript(table, link_tables, quantities)
    for name, value in (("time_unit", quantities.unit), ("currency", quantities.currency)):
        if value:
            transcript.document[name] = value
    if loose := transcript.references.loosely_matched:
        pairs = [f"{shown(text)} as {shown(key)}" for text, key in list(loose.items())[:5]]
        warnings.append(f"ids that differ only in case or zeros were matched: {', '.join(pairs)}")
    activities = transcript.document["activities"]
    if free := [
        a["id"]
        for a in activities
        if a.get("crash_duration") == 0 == a.get("cost_slope") and a.get("normal_duration")
    ]:
        warnings.append(
            "these can be shortened to 0 at no cost; if they cannot, "
            f"leave the cells empty: {listed(free)}"
        )
    unpriced = [a["id"] for a in activities if a.get("normal_duration") and "normal_cost" not in a]
    if unpriced and table.one("normal_cost"):
        warnings.append(f"these have no normal cost, which counts as 0: {listed(unpriced)}")
    return Spreadsheet(transcript, [description(own) for own in layouts])


def _tables(
    sheets: list[Sheet], mapping: Mapping, wanted: str | None, warnings: list[str]
) -> tuple[Layout, list[Layout]]:
    filled = [sheet for sheet in sheets if sheet.rows]
    if not filled:
        raise refuse("", "the file is empty")
    if wanted is not None and all(sheet.name != wanted for sheet in filled):
        raise refuse(
            "/sheet",
            f"there is no sheet {shown(wanted)} with data, only {listed(s.name for s in filled)}",
        )
    layouts = [layout for sheet in filled if (layout := find_layout(sheet, mapping))]
    tables = [
        own for own in layouts if own.kind == "activities" and wanted in (None, own.sheet.name)
    ]
    tables = [own for own in tables if not own.sheet.hidden] or tables
    if not tables:
        raise InvalidError(_why_no_table([s for s in filled if wanted in (None, s.name)], mapping))
    if len(tables) > 1:
        raise refuse(
            "/sheet",
            f"several sheets hold activities ({listed(t.sheet.name for t in tables)}): "
            "choose one with the sheet option",
        )
    links = [
        own for own in layouts if own.kind == "links" and own.sheet.hidden <= tables[0].sheet.hidden
    ]
    if len(links) > 1 and wanted is not None:
        raise refuse(
            "/sheet",
            f"several sheets hold links ({listed(t.sheet.name for t in links)}): "
            f"keep only those of {shown(wanted)}",
        )
    used = {own.sheet.name for own in (*tables, *links)}
    if ignored := [sheet.name for sheet in filled if sheet.name not in used]:
        warnings.append(f"sheets that were ignored: {listed(ignored, 20)}")
    return tables[0], links


def _why_no_table(sheets: list[Sheet], mapping: Mapping) -> Iterator[Fault]:
    for sheet in sheets:
        row, columns = likeliest_header(sheet, mapping)
        lacking = (
            "id"
            if any(column.field == "normal_duration" for column in columns)
            else "normal_duration"
        )
        seen = listed([column.header for column in columns if column.header], 12) or "nothing"
        cause = (
            f"no header was understood as {lacking} among {seen}: "
            f"name it with the columns option, as in HEADER={lacking}"
        )
        yield sheet.fault(row.number, None, "", cause)


def _numeric_cells(layouts: list[Layout]) -> Iterator[tuple[Cell, Meaning, bool]]:
    for layout in layouts:
        for column in layout.columns:
            if column.field in (*TIMES, *AMOUNTS):
                is_duration = column.field in ("normal_duration", "crash_duration", "max_reduction")
                cells = (row.at(column.index) for row in layout.rows)
                yield from ((cell, column.meaning, is_duration) for cell in cells if cell != "")

"""Settles which column serves for what, and accounts for every one that is left out."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from datetime import date

from formats.document.faults import Document, Fault, listed
from formats.readers.sheets.grid import is_nothing, letters, text_of
from formats.readers.sheets.tables.layout import Column, Layout
from formats.readers.sheets.words.headers import AMOUNTS, LOGIC, TIMES, Meaning
from formats.readers.sheets.words.vocabulary import LINK_TYPES, is_alarming, squeezed, words_of

ARROW = re.compile(r"\(?\s*(\w+)\s*(?:-+>?|[\u2010-\u2015\u2192,;>])\s*(\w+)\s*\)?")
_NUMBERED_ARROW = re.compile(r"\(?\d+\s*(?:->?|[\u2010-\u2015\u2192,])\s*\d+\)?")
_REPEATABLE = {"predecessors", "predecessor_ids", "successors", "ignore", None}
_HOW = "name its field with the columns option (HEADER=FIELD), or set it aside (HEADER=ignore)"


def settle(layout: Layout, linked_elsewhere: bool, warnings: list[str]) -> list[Fault]:
    """Fix each column's `field`. `layout.rows` must be the data rows."""
    faults = list(_overflowing(layout))
    if layout.kind == "activities":
        _choose_roles(layout)
    else:
        for column in layout.columns:
            if column.field in ("from", "to", "id", "activity"):
                own = "predecessors" if column.field == "from" else "successors"
                column.field = None if layout.one(own) else own
            elif column.field not in ("predecessors", "successors", "type", "lag", "ignore"):
                column.field = None
    _unmerge_logic(layout)
    has_logic = linked_elsewhere or any(
        _filled(layout, column) for column in layout.columns if column.field in LOGIC
    )
    ignored = []
    for column in layout.columns:
        place = layout.header.number, column.index, column.header
        first = layout.one(column.field or "")
        if first and first is not column and column.field not in _REPEATABLE:
            twice = f"column {letters(first.index)} is read as {column.field} too: {_HOW}"
            faults.append(layout.sheet.fault(*place, twice))
        elif column.field and column.meaning.doubtful:
            warnings.append(
                f"{layout.sheet.place(None, *place[1:])} was read as {column.field}; if not, {_HOW}"
            )
        elif column.field in (*TIMES, *AMOUNTS) and column.meaning.unread:
            warnings.append(
                f"{layout.sheet.place(None, *place[1:])}: the unit or note in this header is not "
                "understood, so its numbers were taken as they stand"
            )
        elif column.field is None and _filled(layout, column):
            if column.meaning.field is None and is_alarming(column.header):
                faults.append(
                    layout.sheet.fault(
                        *place, f"looks like crash data or links but is not understood: {_HOW}"
                    )
                )
            elif not has_logic and _names_activities(layout, column):
                faults.append(
                    layout.sheet.fault(*place, f"seems to hold links but is not understood: {_HOW}")
                )
            ignored.append(column.header or f"column {letters(column.index)}")
    if ignored:
        warnings.append(
            f"{layout.sheet.place()}: columns that were ignored: {listed(ignored, len(ignored))}"
        )
    if not has_logic and len(layout.rows) > 1:
        warnings.append(
            "no predecessors, arrows or links were found, so all activities start together"
        )
    return faults


def description(layout: Layout) -> Document:
    columns = [
        {
            "column": letters(column.index),
            "header": column.header,
            "field": None if column.field == "ignore" else column.field,
            "unit": column.meaning.unit if column.field else None,
            "multiple": column.meaning.multiple if column.field else 1,
        }
        for column in layout.columns
        if column.header or _filled(layout, column)
    ]
    return {
        "sheet": layout.sheet.name,
        "holds": layout.kind,
        "header_row": layout.header.number,
        "rows": len(layout.rows),
        "columns": columns,
    }


def _filled(layout: Layout, column: Column) -> bool:
    return any(not is_nothing(row.at(column.index)) for row in layout.rows)


def _texts(layout: Layout, column: Column) -> list[str]:
    cells = (row.at(column.index) for row in layout.rows)
    return [text_of(cell) for cell in cells if not isinstance(cell, tuple) and not is_nothing(cell)]


def _overflowing(layout: Layout) -> Iterator[Fault]:
    """Give headerless cells a column. After predecessors they are more of them."""
    named = len(layout.columns)
    for index in range(named, max((len(row.cells) for row in layout.rows), default=0)):
        layout.columns.append(Column(index, "", Meaning(), None))
    for before, column in zip(layout.columns, layout.columns[1:], strict=False):
        if (
            not column.header
            and before.field in ("predecessors", "successors")
            and _filled(layout, column)
        ):
            column.field = before.field
    if layout.sheet.delimiter and layout.columns[named - 1].field not in (
        "predecessors",
        "successors",
    ):
        for row in layout.rows:
            if any(cell != "" for cell in row.cells[named:]):
                cause = (
                    "has more cells than the header: put quotation marks around a value "
                    f"that contains {layout.sheet.delimiter!r}"
                )
                yield layout.sheet.fault(row.number, None, "", cause)


def _unmerge_logic(layout: Layout) -> None:
    """A cell of links that is merged over several rows belongs to each of them."""
    logic = {column.index for column in layout.columns if column.field in LOGIC}
    numbers, covered = [row.number for row in layout.rows], dict.fromkeys(logic, 0)
    for index, first, last in sorted(own for own in layout.sheet.merged if own[0] in logic):
        if first > max(layout.header.number, covered[index]):
            covered[index] = last
            rows = layout.rows[bisect_left(numbers, first) : bisect_right(numbers, last)]
            for row in rows[1:]:
                row.cells.extend([""] * (index + 1 - len(row.cells)))
                row.cells[index] = rows[0].at(index)


def _choose_roles(layout: Layout) -> None:
    def drop(field: str) -> None:
        for column in layout.all(field):
            column.field = None

    if layout.one("predecessor_details"):
        for column in layout.all("predecessors"):
            column.field = "predecessor_ids"
        for column in layout.all("predecessor_details"):
            column.field = "predecessors"
    if any(_filled(layout, column) for column in layout.all("predecessors")):
        drop("successors")
    for column in layout.all("activity"):
        column.field = next((role for role in ("id", "name") if not layout.one(role)), None)
    key = layout.one("id") or layout.one("name")
    for column in layout.all("type"):
        if not any(squeezed(text) in LINK_TYPES for text in _texts(layout, column)) and not any(
            word in ("link", "relationship") for word in words_of(column.header)
        ):
            column.field = None
    # Codes that repeat name the branch that an activity hangs on, and mark no summary task.
    if any(len(set(_texts(layout, own))) < len(layout.rows) for own in layout.all("wbs")):
        drop("wbs")
    # MS Project's "Task Mode" is no choice of modes: those take several rows for one activity.
    if key and len(set(_texts(layout, key))) == len(layout.rows):
        drop("mode")
    if key and not any(map(layout.one, LOGIC)):
        cells = [row.at(key.index) for row in layout.rows]
        if all(
            isinstance(c, date) or (isinstance(c, str) and _NUMBERED_ARROW.fullmatch(c))
            for c in cells
        ):
            key.field = "arrow"


def _names_activities(layout: Layout, column: Column) -> bool:
    key = layout.one("id") or layout.one("name")
    if key is None:
        return False
    ids, texts = set(_texts(layout, key)), _texts(layout, column)
    parts = [part for text in texts for part in re.split(r"[,;\s]+", text) if part]
    return len(texts) < len(layout.rows) and all(part in ids for part in parts)

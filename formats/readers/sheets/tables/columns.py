"""Gives each column its final use, and accounts for every one that is left out."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from formats.document.faults import Document, Fault, listed
from formats.readers.sheets.cells.arrows import ARROW as ARROW
from formats.readers.sheets.grid import letters
from formats.readers.sheets.tables.figures import has_crash_data, infer_figures
from formats.readers.sheets.tables.keys import directions, name_of, settle_ends, settle_keys
from formats.readers.sheets.tables.layout import KEYS, Column, Layout
from formats.readers.sheets.tables.roles import choose_roles
from formats.readers.sheets.tables.shapes import numbers_in
from formats.readers.sheets.words.headers import AMOUNTS, DURATIONS, LOGIC, PROGRESS, TIMES, Meaning
from formats.readers.sheets.words.vocabulary import hints_in, is_alarming

_HOW = "name its field with the columns option (HEADER=FIELD), or set it aside (HEADER=ignore)"


def settle(layout: Layout, linked_elsewhere: bool, warnings: list[str]) -> list[Fault]:
    """Fix each column's `field`. `layout.rows` must be the data rows."""
    if layout.kind == "links":
        settle_ends(layout)
    elif layout.one("activity"):
        settle_keys(layout, [], warnings)
    _unmerge_logic(layout)
    seconds = choose_roles(layout, warnings) if layout.kind == "activities" else []
    faults = infer_figures(layout, warnings) if layout.kind == "activities" else []
    for column, first in seconds:
        if column.field is None and not faults:
            twice = f"column {letters(first.index)} is read as {first.field} too"
            if first.field in (*DURATIONS, *AMOUNTS, *LOGIC) and not _is_result(
                layout, column, first
            ):
                faults.append(layout.fault(None, column, f"{twice}: {_HOW}"))
            else:
                warnings.append(f"{layout.place(column)} was not used, as {twice}")
    has_logic = linked_elsewhere or any(
        layout.is_filled(column) for column in layout.columns if column.field in LOGIC
    )
    ignored = [own for own in layout.columns if own.field is None and layout.is_filled(own)]
    if not faults:
        faults += _alarms(layout, ignored, has_logic)
    warnings += _doubts(layout, ignored, has_logic)
    if ignored:
        names = listed(map(name_of, ignored), len(ignored))
        warnings.append(f"{layout.sheet.place()}: columns that were ignored: {names}")
    if not has_logic and len(layout.rows) > 1:
        warnings.append(
            "no predecessors, arrows or links were found, so all activities start together"
        )
    return faults


def description(layout: Layout) -> Document:
    columns = {
        column.index: {
            "column": letters(column.elsewhere.column if column.elsewhere else column.index),
            "header": column.header,
            "field": None if column.field == "ignore" else column.field,
            "unit": column.meaning.unit if column.field else None,
            "multiple": column.meaning.multiple if column.field else 1,
            **({"sheet": column.elsewhere.sheet.name} if column.elsewhere else {}),
        }
        for column in reversed(layout.columns)
        if column.header or layout.is_filled(column)
    }
    return {
        "sheet": layout.sheet.name,
        "holds": layout.kind,
        "header_row": layout.header.number,
        "rows": len(layout.rows),
        "columns": [columns[index] for index in sorted(columns)],
    }


def widen(layout: Layout) -> list[Fault]:
    """Give headerless cells a column. After predecessors they are more of them."""
    named, lists = len(layout.columns), ("predecessors", "successors")
    for index in range(named, max((len(row.cells) for row in layout.rows), default=0)):
        layout.columns.append(Column(index, "", Meaning(), None))
    for before, column in zip(layout.columns, layout.columns[1:], strict=False):
        is_more = column.is_open and not column.header and before.field in lists
        if is_more and (layout.header.number or column.index >= named) and layout.is_filled(column):
            column.field = before.field
    if not (delimiter := layout.sheet.delimiter) or layout.columns[named - 1].field in lists:
        return []
    cause = (
        "has more cells than the header: put quotation marks around a value that contains "
        f"{delimiter!r}"
    )
    return [
        layout.fault(row, None, cause)
        for row in layout.rows
        if any(c != "" for c in row.cells[named:])
    ]


def _is_result(layout: Layout, column: Column, first: Column) -> bool:
    """A second column of a field, after complete data, that the header tells from the first."""
    left = layout._replace(columns=layout.columns[: layout.columns.index(column)])
    return (
        has_crash_data(left) and bool(left.one(first.field or "")) and column.header != first.header
    )


def _alarms(layout: Layout, ignored: list[Column], has_logic: bool) -> Iterator[Fault]:
    """An unread column stops the file if it looks like something that the file lacks."""
    for column in ignored:
        if column.meaning.field is None and is_alarming(column.header):
            hints = hints_in(column.header)
            if "lag" in hints:
                is_needed = not layout.one("lag")
            elif "predecessor" in hints or layout.kind == "links":
                is_needed = not has_logic
            else:
                is_needed = not has_crash_data(layout) and not column.meaning.aside
            if is_needed:
                cause = f"looks like crash data or links but is not understood: {_HOW}"
                yield layout.fault(None, column, cause)


def _doubts(layout: Layout, ignored: list[Column], has_logic: bool) -> Iterator[str]:
    for column in layout.columns:
        if column.field and column.meaning.doubtful:
            yield f"{layout.place(column)} was read as {column.field}; if not, {_HOW}"
        elif column.field in (*TIMES, *AMOUNTS) and column.meaning.unread:
            yield (
                f"{layout.place(column)}: the unit or note in this header is not "
                "understood, so its numbers were taken as they stand"
            )
    key = layout.any_of(*KEYS)
    for column in [own for own in ignored if own.is_open and layout.kind == "activities"][:24]:
        if (
            key
            and has_logic
            and not numbers_in(layout, column)
            and any(directions(layout, column, key))
        ):
            yield (
                f"{layout.place(column)} names activities, but was not read as links: if it holds "
                f"some, {_HOW}"
            )
        elif not layout.any_of(*PROGRESS) and any(
            own.endswith("%") for own in layout.texts(column)
        ):
            yield (
                f"{layout.place(column)} holds percentages, but was not read as progress: if it "
                f"is, {_HOW}"
            )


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

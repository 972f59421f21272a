"""Adds the columns of another table, such as one of crash data, to the activities by their ids."""

from formats.document.faults import Fault, shown
from formats.readers.sheets.cells.quantities import rough
from formats.readers.sheets.grid import Cell, Row, Sheet, is_nothing, plain_text
from formats.readers.sheets.tables.figures import has_crash_data
from formats.readers.sheets.tables.layout import KEYS, Column, Elsewhere, Layout, candidates, rank
from formats.readers.sheets.tables.rows import data_rows
from formats.readers.sheets.tables.shapes import named_in, resolver
from formats.readers.sheets.words.headers import AMOUNTS, DURATIONS, PROGRESS, Mapping
from formats.readers.sheets.words.vocabulary import hints_in

_ADDED = (*DURATIONS, *AMOUNTS, *PROGRESS, "not_before", "finish_by", "predecessors", "successors")
_CRASHED = {"normal_duration": "crash_duration", "normal_cost": "crash_cost"}


def keyed_table(sheet: Sheet, mapping: Mapping) -> Layout | None:
    """The sheet's table under its best header, whatever kind it is."""
    headed = (own for own in candidates(sheet, mapping) if own.rows and own.score)
    plain = (own for own in headed if not any(map(rough, own.header.cells)))
    return max(plain, key=lambda own: rank(own)[1:], default=None)


def name_crash_sheet(other: Layout, warnings: list[str]) -> None:
    """On a sheet that is called Crash, a plain Duration is the crash duration."""
    if hints_in(other.sheet.name or "") & {"crash", "speedup"} and not other.any_of(
        *_CRASHED.values(), "max_reduction"
    ):
        for column in other.columns:
            if (
                column.field in _CRASHED
                and "normal" not in hints_in(column.header)
                and not column.meaning.chosen
            ):
                column.field = _CRASHED[column.field]
                warnings.append(
                    f"{other.place(column)} was read as {column.field}, because of the sheet's name"
                )


def adds_to(table: Layout, other: Layout) -> bool:
    """Whether the other table has a field that the activities lack."""
    return any(own.field in _ADDED and not _has(table, own.field) for own in other.columns)


def join(table: Layout, other: Layout, warnings: list[str]) -> list[Fault] | None:
    """Returns None, and leaves the table as it is, if the other is not about its activities."""
    key, name = table.any_of(*KEYS), table.one("name")
    if key is None:
        return None
    keys = list(map(plain_text, table.cells(key)))
    references = resolver(keys, list(map(plain_text, table.cells(name))) if name else ())
    is_wanted, best = adds_to(table, other), None
    for column in [own for own in other.columns if own.field in KEYS] or other.columns[:1]:
        texts = other.texts(column)[:300]
        known = sum(len(named_in(text, references) or ()) == 1 for text in texts)
        is_telling = is_wanted or not all(map(str.isdecimal, texts))
        if best is None and is_telling and 2 * known > len(texts):
            best = column
    if best is None or (not is_wanted and has_crash_data(table)):
        return None
    for column in other.columns:
        if column is best or column.field in KEYS:
            column.field = "id" if column is best else "ignore"
    notes: list[str] = []
    other = other._replace(kind="activities")
    matched, faults = dict[str, Row](), list[Fault]()
    for row in data_rows(other, notes):
        named = named_in(row.at(best.index), references) or []
        if len(named) != 1:
            label = shown(plain_text(row.at(best.index)))
            faults.append(
                other.fault(row, best, f"{label} is no activity of {table.sheet.place()}")
            )
        elif matched.setdefault(named[0], row) is not row:
            faults.append(other.fault(row, best, f"is also in row {matched[named[0]].number}"))
    if faults and not is_wanted:
        return None
    pairs = [
        (row, matched[text]) for row, text in zip(table.rows, keys, strict=True) if text in matched
    ]
    for column in (own for own in other.columns if own.field not in ("id", "ignore")):
        if (twin := _has(table, column.field)) and column.field in _ADDED[:-2]:
            faults += _differences(table, twin, other, column, pairs)
        elif not twin or column.field in _ADDED:
            _append(table, other, column, pairs)
    warnings += [
        *notes,
        f"{other.sheet.place()}: the table below row {other.header.number} was joined to the "
        "activities by id",
    ]
    return faults


def _has(table: Layout, field: str | None) -> Column | None:
    return next((own for own in table.all(field or "") if table.is_filled(own)), None)


def _append(table: Layout, other: Layout, column: Column, pairs: list[tuple[Row, Row]]) -> None:
    index = max(own.index for own in table.columns) + 1
    for row, source in pairs:
        row.cells.extend([""] * (index + 1 - len(row.cells)))
        row.cells[index] = source.at(column.index)
    rows = {row.number: source.number for row, source in pairs}
    home = Elsewhere(other.sheet, other.header.number, column.index, rows)
    table.columns.append(Column(index, column.header, column.meaning, column.field, home))


def _differences(
    table: Layout, twin: Column, other: Layout, column: Column, pairs: list[tuple[Row, Row]]
) -> list[Fault]:
    def value(cell: Cell) -> object:
        return number.value if (number := rough(cell)) else plain_text(cell)

    for row, source in pairs:
        ours, theirs = row.at(twin.index), source.at(column.index)
        if not is_nothing(theirs) and value(ours) != value(theirs):
            cause = (
                f"is {shown(plain_text(theirs))}, but {table.place(twin)} has "
                f"{shown(plain_text(ours))}: "
                "make them agree, give this column another header, or choose one sheet with "
                "the sheet option"
            )
            return [other.fault(source, column, cause)]
    return []

"""Finds the table on a sheet: its header, of one row or two, and what each column is for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from formats.readers.sheets.grid import Cell, Row, Sheet
from formats.readers.sheets.words.headers import Mapping, Meaning, meaning_of

_HEADER_ROWS = 50
_WIDEST = 500
_KEYS = {"id", "name", "activity", "arrow", "from"}
_NUMBER = re.compile(r"\W{0,2}(?!000)\d[\d.,]*\s*\w{0,6}\W?")


@dataclass
class Column:
    """`field` starts as the header's meaning and is settled against the other columns."""

    index: int
    header: str
    meaning: Meaning
    field: str | None


class Layout(NamedTuple):
    """`kind` is activities or links. `above` holds the rows before the header."""

    sheet: Sheet
    kind: str
    header: Row
    columns: list[Column]
    above: list[Row]
    rows: list[Row]

    def all(self, field: str) -> list[Column]:
        return [column for column in self.columns if column.field == field]

    def one(self, field: str) -> Column | None:
        return next(iter(self.all(field)), None)

    @property
    def score(self) -> int:
        return len({column.field for column in self.columns} - {None, "ignore"})


def find_layout(sheet: Sheet, mapping: Mapping) -> Layout | None:
    """The first table that can be recognised, under the header that explains most of it."""
    best = None
    for first, last, columns in _candidates(sheet, mapping):
        # A header further down would turn the data rows above it into a title.
        if best and best.kind == "activities" and first > len(sheet.rows) - len(best.rows):
            break
        fields = {column.field for column in columns}
        kind = "activities" if "normal_duration" in fields and fields & _KEYS else "links"
        ends = "predecessors" in fields and fields & {"successors", "id", "activity"}
        if kind == "activities" or ends or {"from", "to"} <= fields:
            layout = Layout(
                sheet, kind, sheet.rows[last], columns, sheet.rows[:first], sheet.rows[last + 1 :]
            )
            if best is None or _rank(layout) > _rank(best):
                best = layout
    return best


def likeliest_header(sheet: Sheet, mapping: Mapping) -> tuple[Row, list[Column]]:
    """For the message when no table is recognised."""
    options = [(row, _columns(_texts(row), mapping)) for row in sheet.rows[:_HEADER_ROWS]]
    return max(
        options, key=lambda o: (sum(bool(c.field) for c in o[1]), sum(bool(c.header) for c in o[1]))
    )


def _rank(layout: Layout) -> tuple[bool, int, int, int]:
    """Among equals the header that ends later wins, as it takes in a row of units."""
    return layout.kind == "activities", layout.score, -len(layout.rows), len(layout.above)


def _texts(row: Row) -> list[str]:
    return [" ".join(cell.split()) if isinstance(cell, str) else "" for cell in row.cells[:_WIDEST]]


def _columns(headers: list[str], mapping: Mapping) -> list[Column]:
    meanings = [meaning_of(header, mapping) if header else Meaning() for header in headers]
    return [
        Column(index, header, own, own.field)
        for index, (header, own) in enumerate(zip(headers, meanings, strict=True))
    ]


def _is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_NUMBER.fullmatch(cell))


def _candidates(sheet: Sheet, mapping: Mapping) -> Iterator[tuple[int, int, list[Column]]]:
    rows = sheet.rows[:_HEADER_ROWS]
    for place, row in enumerate(rows):
        yield place, place, _columns(_texts(row), mapping)
        below = rows[place + 1 : place + 2]
        if below and not any(map(_is_number, [*row.cells, *below[0].cells])):
            joined = _joined(_texts(row), _texts(below[0]), mapping)
            if joined is not None:
                yield place, place + 1, joined


def _joined(upper: list[str], lower: list[str], mapping: Mapping) -> list[Column] | None:
    """A merged upper cell is saved in its first column only, so it is carried to the right."""
    headers, group = [], ""
    for index in range(max(len(upper), len(lower))):
        top, bottom = (texts[index] if index < len(texts) else "" for texts in (upper, lower))
        group = top or (group if bottom else "")
        ways = [f"{group} {bottom}".strip(), f"{group} ({bottom})", bottom]
        known = [way for way in ways if meaning_of(way, mapping).field]
        if (
            bottom
            and top
            and meaning_of(top, mapping).field in ("id", "name", "activity")
            and ways[0] not in known
        ):
            # The lower row names an activity, so it is data.
            return None
        headers.append(known[0] if known else ways[0] if top else bottom)
    return _columns(headers, mapping)

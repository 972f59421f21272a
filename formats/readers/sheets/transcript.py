"""Turns the rows of the tables into a project document, remembering each value's cell."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import partial
from typing import NamedTuple, TypeVar

from formats.document.faults import MOST_FAULTS, Document, Fault, shown
from formats.readers.sheets.cells.quantities import Quantities
from formats.readers.sheets.cells.references import References
from formats.readers.sheets.grid import Cell, CellError, Row, is_nothing, text_of
from formats.readers.sheets.tables.columns import ARROW
from formats.readers.sheets.tables.layout import Column, Layout
from formats.readers.sheets.words.headers import AMOUNTS
from formats.readers.sheets.words.vocabulary import CELLS, LINK_TYPES, is_english, squeezed

_T = TypeVar("_T")
_MONTHS = (
    "jan|feb|f[eé]v|m[aä]r|mrz|a[pbv]r|ma[iy]|ju[inl]|a[uo][gû]|ago|sep|o[ck]t|nov|d[eéi][cz]|ene"
)
_DATE_LIKE = re.compile(
    rf"\d+[-./ ]+({_MONTHS})\w*\.?|({_MONTHS})\w*[-./ ]+\d+|\d+[-./]\d+[-./]\d+.*", re.IGNORECASE
)
_CRASH_DATA = ("crash_duration", "crash_cost", "cost_slope")
_NUMBERS = (
    "normal_duration",
    "crash_duration",
    "max_reduction",
    *AMOUNTS,
    "not_before",
    "finish_by",
)
_STAND_INS = {
    "id": ("name", "arrow"),
    "from": ("arrow",),
    "to": ("arrow",),
    "crash_duration": ("max_reduction",),
    "crash_cost": ("extra_cost",),
    "duration": ("normal_duration",),
    "cost": ("normal_cost",),
    "modes": ("mode",),
}


class Origin(NamedTuple):
    layout: Layout
    row: Row
    column: Column | None = None

    def fault(self, cause: str, pointer: str = "") -> Fault:
        index, header = (self.column.index, self.column.header) if self.column else (None, "")
        return self.layout.sheet.fault(self.row.number, index, header, cause, pointer)


class Transcript:
    """`faults` are cells that could not be read. The rest of the document is still built."""

    def __init__(self, table: Layout, link_tables: list[Layout], quantities: Quantities) -> None:
        self._table, self._quantities = table, quantities
        self._column = {column.field: column for column in reversed(table.columns)}
        self._origins: dict[str, Origin] = {}
        self.faults: list[Fault] = []
        groups = self._groups()
        activities = [
            self._activity(f"/activities/{place}", key, rows)
            for place, (key, rows) in enumerate(groups)
        ]
        english = all(is_english(column.header) for column in table.columns if column.field)
        self.references = References(
            ((a["id"], a.get("name", "")) for a in activities), quantities, english
        )
        self.document: Document = {"activities": activities}
        self._links: list[Document] = []
        for place, (activity, (_, rows)) in enumerate(zip(activities, groups, strict=True)):
            self._add_logic(f"/activities/{place}", activity, rows)
        for links in link_tables:
            for row in links.rows:
                self._add_link_row(links, row)
        if self._links:
            self.document["links"] = self._links

    def explain(self, found: list[Fault]) -> list[Fault]:
        """Its own faults and those `found` by validation, by row and once for each cell."""
        # A cell that could not be read fails validation too; the first message says more.
        first: dict[str, Fault] = {}
        for fault in (*self.faults, *map(self.located, found)):
            first.setdefault(
                str(fault.cell) if "column" in (fault.cell or ()) else fault.detail, fault
            )
        return sorted(first.values(), key=lambda fault: (fault.cell or {}).get("row", 0))

    def located(self, fault: Fault) -> Fault:
        """A fault in the document, at the cell that it came from."""
        parts = fault.pointer.split("/")
        for cut in range(len(parts), 2, -1):
            if origin := self._origins.get("/".join(parts[:cut])):
                if origin.column is None and cut < len(parts):
                    fields = (parts[cut], *_STAND_INS.get(parts[cut], ()))
                    origin = origin._replace(
                        column=next(filter(None, map(origin.layout.one, fields)), None)
                    )
                return origin.fault(fault.detail, fault.pointer)
        return fault

    def _fault(self, origin: Origin, cause: str, pointer: str = "") -> None:
        if len(self.faults) < MOST_FAULTS:
            self.faults.append(origin.fault(cause, pointer))

    def _read(self, origin: Origin, read: Callable[[Cell], _T], pointer: str = "") -> _T | None:
        try:
            return read(origin.row.at(origin.column.index)) if origin.column else None
        except CellError as error:
            self._fault(origin, str(error), pointer)
            return None

    def _at(self, row: Row, field: str) -> Origin:
        return Origin(self._table, row, self._column.get(field))

    def _text(self, row: Row, field: str) -> str:
        return (self._read(self._at(row, field), text_of) or "") if field in self._column else ""

    def _ends(self, row: Row) -> dict[str, str]:
        if "arrow" in self._column:
            return self._read(self._at(row, "arrow"), _arrow) or {
                "from": f"?{row.number}",
                "to": "?",
            }
        return {end: text for end in ("from", "to") if (text := self._text(row, end))}

    def _groups(self) -> list[tuple[str, list[Row]]]:
        """Each activity's id and rows. Only a table with a mode column has several rows for one."""
        groups: list[tuple[str, list[Row]]] = []
        seen: dict[str, list[Row]] = {}
        last: list[Row] = []
        key_field = next((field for field in ("id", "name") if field in self._column), None)
        for row, below in zip(self._table.rows, [*self._table.rows[1:], None], strict=False):
            key = (
                self._read(self._at(row, key_field), _id) or ""
                if key_field
                else "-".join(self._ends(row).values())
            )
            if self._is_summary(row, below):
                self._fault(
                    Origin(self._table, row),
                    "is a summary task, whose cost and time would count twice: leave it out",
                )
            if "mode" in self._column and groups and (not key or key in seen):
                last = seen[key] if key else last
                last.append(row)
            else:
                groups.append((key, last := [row]))
                seen[key] = last
        return groups

    def _is_summary(self, row: Row, below: Row | None) -> bool:
        level, next_level = (
            self._text(row, "outline"),
            self._text(below, "outline") if below else "",
        )
        deeper = level.isdecimal() and next_level.isdecimal() and int(next_level) > int(level)
        if below and (code := self._text(row, "wbs")):
            deeper = deeper or self._text(below, "wbs").startswith(f"{code}.")
        return deeper or squeezed(self._text(row, "summary")) in CELLS["yes"]

    def _activity(self, pointer: str, key: str, rows: list[Row]) -> Document:
        self._origins[pointer] = Origin(self._table, rows[0])
        activity: Document = {"id": key, **self._ends(rows[0])}
        if "id" in self._column and (name := self._text(rows[0], "name")):
            activity["name"] = name
        if len(rows) == 1:
            return activity | self._figures(pointer, rows[0])
        activity["modes"] = []
        for place, row in enumerate(rows):
            self._origins[f"{pointer}/modes/{place}"] = Origin(self._table, row)
            figures = self._figures(f"{pointer}/modes/{place}", row)
            mode = {
                "duration": figures.pop("normal_duration", None),
                "cost": figures.pop("normal_cost", None),
            }
            activity["modes"].append({**mode, "name": self._text(row, "mode") or None})
            for field, value in figures.items():
                if field in _CRASH_DATA and value:
                    self._fault(
                        self._at(row, field),
                        "a mode has one duration and one cost, and no crash data",
                    )
                elif field not in _CRASH_DATA and activity.setdefault(field, value) != value:
                    self._fault(self._at(row, field), "differs from the activity's first row")
        return activity

    def _figures(self, pointer: str, row: Row) -> Document:
        figures: Document = {}
        for field in _NUMBERS:
            if (column := self._column.get(field)) and (cell := row.at(column.index)) != "":
                try:
                    figures[field] = self._quantity(cell, column)
                except CellError as error:
                    self._fault(self._at(row, field), str(error), f"{pointer}/{field}")
                    # Validation then faults the same cell, and does not call the value missing.
                    figures[field] = "unreadable"
        for part, whole, base, sign in (
            ("max_reduction", "crash_duration", "normal_duration", -1),
            ("extra_cost", "crash_cost", "normal_cost", 1),
        ):
            change, start = figures.pop(part, None), figures.get(base) or Decimal(0)
            if isinstance(change, Decimal) and isinstance(start, Decimal):
                if figures.get(whole) is None:
                    figures[whole] = start + sign * change
                elif figures[whole] != start + sign * change:
                    self._fault(
                        self._at(row, part),
                        f"{change} disagrees with {base} {start} and {whole} {figures[whole]}",
                    )
        if figures.get("crash_cost") == 0 and figures.get("crash_duration") in (
            None,
            figures.get("normal_duration"),
        ):
            del figures["crash_cost"]
        return {field: value for field, value in figures.items() if value is not None}

    def _quantity(self, cell: Cell, column: Column) -> Decimal | str | None:
        if column.field in AMOUNTS:
            return self._quantities.amount(cell, column.meaning, column.field == "cost_slope")
        if column.field in ("not_before", "finish_by"):
            return self._quantities.moment(cell, column.meaning)
        return self._quantities.time(cell, column.meaning)

    def _listed(self, layout: Layout, row: Row, field: str) -> list[tuple[Document, Origin]]:
        origins = (
            Origin(layout, row, column) for column in layout.columns if column.field == field
        )
        return [
            (link, origin)
            for origin in origins
            for link in self._read(origin, self.references.read) or ()
        ]

    def _qualified(
        self, layout: Layout, row: Row, links: list[tuple[Document, Origin]]
    ) -> list[tuple[Document, Origin]]:
        """Apply the row's own type and lag columns to its links."""
        for column in layout.columns:
            if column.field in ("type", "lag") and not is_nothing(row.at(column.index)):
                origin = Origin(layout, row, column)
                value: object = (
                    self._read(origin, _link_type)
                    if column.field == "type"
                    else self._read(origin, partial(self._quantities.time, meaning=column.meaning))
                )
                if value in (None, 0, "FS"):
                    continue
                if len(links) != 1 or links[0][0].setdefault(column.field, value) != value:
                    self._fault(
                        origin,
                        f"it is unclear which link this {column.field} is for: "
                        "write it like A SS+2",
                    )
        return links

    def _add_logic(self, pointer: str, activity: Document, rows: list[Row]) -> None:
        for row in rows:
            found = self._listed(self._table, row, "predecessors")
            following = self._listed(self._table, row, "successors")
            self._qualified(self._table, row, found + following)
            if "predecessor_ids" in self._column:
                detailed = {link["id"] for link, _ in found}
                for link, origin in self._listed(self._table, row, "predecessor_ids"):
                    if link["id"] not in detailed:
                        self._fault(origin, f"{shown(link['id'])} is missing from the details")
            for link, origin in found:
                entry, own = (
                    link["id"] if len(link) == 1 else link,
                    activity.setdefault("predecessors", []),
                )
                # Each row of an activity with modes may repeat them.
                if row is rows[0] or entry not in own:
                    self._origins[f"{pointer}/predecessors/{len(own)}"] = origin
                    own.append(entry)
            for link, origin in following:
                self._add_link(activity["id"], link.pop("id"), link, origin, origin)

    def _add_link_row(self, layout: Layout, row: Row) -> None:
        before = self._qualified(layout, row, self._listed(layout, row, "predecessors"))
        following = self._listed(layout, row, "successors")
        if before and (len(following) != 1 or len(following[0][0]) > 1):
            self._fault(
                Origin(layout, row, layout.one("successors")), "a link needs exactly one successor"
            )
            return
        for link, origin in before:
            self._add_link(link.pop("id"), following[0][0]["id"], link, origin, following[0][1])

    def _add_link(
        self, predecessor: str, successor: str, details: Document, *origins: Origin
    ) -> None:
        pointer = f"/links/{len(self._links)}"
        self._origins |= {pointer: origins[0], f"{pointer}/successor": origins[1]}
        self._links.append({"predecessor": predecessor, "successor": successor, **details})


def _not_a_date(cell: Cell, example: str) -> str:
    if isinstance(cell, date) or (isinstance(cell, str) and _DATE_LIKE.fullmatch(cell)):
        raise CellError(
            f"the spreadsheet has turned {example} into the date {text_of(cell)}: "
            "format the column as text and type it again"
        )
    return text_of(cell)


def _id(cell: Cell) -> str:
    return _not_a_date(cell, "an id such as 1-2") if isinstance(cell, date) else text_of(cell)


def _arrow(cell: Cell) -> dict[str, str]:
    if not (ends := ARROW.fullmatch(_not_a_date(cell, "an arrow such as 1-2"))):
        raise CellError(f"{shown(text_of(cell))} is not an arrow such as 1-2")
    return {"from": ends[1], "to": ends[2]}


def _link_type(cell: Cell) -> str:
    if (kind := LINK_TYPES.get(squeezed(text_of(cell)))) is None:
        raise CellError(f"{shown(text_of(cell))} is not a link type such as FS, SS, FF or SF")
    return kind

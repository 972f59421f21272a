"""Settles which column names the activities and which holds their links, by header and content."""

import re
from collections import Counter
from datetime import date

from formats.document.faults import Fault
from formats.readers.sheets.cells.quantities import rough
from formats.readers.sheets.grid import letters, plain_text
from formats.readers.sheets.tables.layout import KEYS, Column, Layout
from formats.readers.sheets.tables.shapes import LISTS, link_cells, named_in, resolver
from formats.readers.sheets.words.headers import LOGIC
from formats.readers.sheets.words.vocabulary import hints_in

_NUMBERED_ARROW = re.compile(r"\(?\d+\s*(?:->?|[\u2010-\u2015\u2192,])\s*\d+\)?")
_MOST_TRIED = 12
_MOSTLY = 0.7


def name_of(column: Column) -> str:
    """As the columns option takes it."""
    return column.header or f"column {letters(column.index)}"


def infer(layout: Layout, column: Column, field: str, reason: str, warnings: list[str]) -> None:
    column.field, column.meaning = field, column.meaning._replace(field=field, doubtful=False)
    warnings.append(
        f"{layout.place(column)} was read as {field}, because {reason}; if not, set the "
        "columns option"
    )


def settle_keys(layout: Layout, link_tables: list[Layout], warnings: list[str]) -> list[Fault]:
    """Leaves at most one column as the id and one as the name."""
    _prefer_ids_to_names(layout)
    faults = _choose_id(layout, link_tables, warnings)
    for column in layout.all("activity"):
        column.field = next((role for role in ("id", "name") if not layout.one(role)), None)
    for column in layout.all("name")[1:]:
        column.field = None
    key = layout.any_of(*KEYS)
    if key and not link_tables and not _has_links(layout):
        cells = [cell for cell in layout.cells(key) if cell != ""]
        arrows = sum(
            isinstance(own, date) or bool(_NUMBERED_ARROW.fullmatch(plain_text(own)))
            for own in cells
        )
        if not layout.any_of(*LOGIC) and arrows > _MOSTLY * len(cells):
            key.field = "arrow"
        else:
            faults += infer_links(layout, warnings)
    return faults


def settle_ends(layout: Layout) -> None:
    """In a table of links, the two ends, the type and the lag count, and nothing else."""
    _prefer_ids_to_names(layout)
    for column in layout.columns:
        if column.field in ("from", "to", "id", "activity"):
            own = "predecessors" if column.field == "from" else "successors"
            column.field = None if layout.one(own) else own
        elif column.field not in (
            "predecessors",
            "successors",
            "type",
            "lag",
            "lag_calendar",
            "ignore",
        ):
            column.field = None


def infer_links(layout: Layout, warnings: list[str]) -> list[Fault]:
    """A column that names other activities holds predecessors, or if later ones, successors."""
    if _has_links(layout):
        return []
    keys = [own for own in layout.columns if own.field in KEYS][:2]
    for column in [own for own in layout.columns if own.is_open][: 2 * _MOST_TRIED]:
        for key in keys:
            back, onward = directions(layout, column, key)
            if back > 3 * onward:
                infer(layout, column, "predecessors", "it names earlier activities", warnings)
            elif onward > 3 * back:
                infer(layout, column, "successors", "it names later activities", warnings)
            elif back:
                either = f"{name_of(column)}=predecessors or {name_of(column)}=successors"
                cause = (
                    "seems to hold links, but in which direction? Set the columns option to "
                    f"{either}"
                )
                return [layout.fault(None, column, cause)]
            if column.field:
                return []
    return []


def directions(layout: Layout, column: Column, key: Column) -> tuple[int, int]:
    """How many earlier and how many later activities it names, if it is a column of links."""
    cells, keys = link_cells(layout, [column]), list(map(plain_text, layout.cells(key)))
    if not cells or hints_in(column.header) & {"time", "cost", "crash"}:
        return 0, 0
    references = resolver(keys)
    rows = {text: row.number for text, row in zip(keys[::-1], layout.rows[::-1], strict=True)}
    named = [(row, named_in(cell, references)) for row, cell in cells]
    ways = Counter(
        (rows[own] > row.number) - (rows[own] < row.number)
        for row, ids in named
        for own in ids or ()
    )
    if sum(ids is not None for _, ids in named) < _MOSTLY * len(cells) or ways[0] > 0.1 * len(
        cells
    ):
        return 0, 0
    if all(rough(cell) for _, cell in cells):
        # Small numbers may be ids by chance, but then not all earlier ones, and most of them.
        is_chain = not ways[1] and not ways[0] and all(ids for _, ids in named)
        is_varied = (
            2 * len({plain_text(cell) for _, cell in cells})
            >= min(len(keys), 2 * len(cells), 200) - 1
        )
        return (ways[-1], 0) if is_chain and is_varied else (0, 0)
    return ways[-1], ways[1]


def _has_links(layout: Layout) -> bool:
    return any(layout.is_filled(own) for own in layout.columns if own.field in (*LOGIC, *LISTS))


def _prefer_ids_to_names(layout: Layout) -> None:
    """A second list that gives the same links by name would add plain ones to those with a type."""
    for field in ("predecessors", "successors"):
        columns = [own for own in layout.all(field) if not own.meaning.chosen]
        by_name = [own for own in columns if "name" in hints_in(own.header)]
        detailed = [own for own in columns if "detail" in hints_in(own.header)]
        lesser = [own for own in columns if own not in detailed] if detailed else by_name
        for column in lesser if len(lesser) < len(columns) else ():
            column.field, column.meaning = None, column.meaning._replace(aside="other")


def _choose_id(layout: Layout, link_tables: list[Layout], warnings: list[str]) -> list[Fault]:
    """The column whose values the links name is the id, whatever the headers say."""
    first = layout.any_of(*KEYS)
    if first is None:
        return []
    chosen = next((own for own in layout.all("id") if own.meaning.chosen), None)
    best, rival = (chosen, None) if chosen else _best_key(layout, first, link_tables)
    if rival:
        either = f"{name_of(best)}=id or {name_of(rival)}=id"
        cause = (
            f"the links could name this or {layout.place(best)}: set the columns option to {either}"
        )
        return [layout.fault(None, rival, cause)]
    for column in layout.all("id"):
        column.field = "id" if column is best else None
    if best is not first and not chosen:
        if best.field == "wbs":
            layout.columns.append(Column(best.index, best.header, best.meaning, "wbs"))
        infer(layout, best, "id", "the links name its values", warnings)
    return []


def _best_key(
    layout: Layout, first: Column, link_tables: list[Layout]
) -> tuple[Column, Column | None]:
    """Also another id column that the links fit as well, and in another way."""
    own_links = link_cells(layout, (own for own in layout.columns if own.field in LISTS))
    cells = [cell for _, cell in own_links]
    for table in link_tables:
        cells += [
            cell for _, cell in link_cells(table, (c for c in table.columns if c.field in LISTS))
        ]

    def fit(column: Column) -> int:
        keys = list(map(plain_text, layout.cells(column)))
        if 2 * len(set(keys)) < len(set(layout.cells(first))):
            return 0
        references = resolver(keys)
        named = [named_in(cell, references) for cell in cells]
        selves = sum(
            plain_text(row.at(column.index)) in (ids or ())
            for (row, _), ids in zip(own_links, named, strict=False)
        )
        return sum(ids is not None for ids in named) - selves

    best, most, ids = first, fit(first) if cells else 0, layout.all("id")
    if most == len(cells) and len(ids) < 2:
        return first, None
    # Names serve as they are, beside the id.
    others = [
        own for own in layout.columns if own.field in ("id", "activity", "wbs") or own.is_open
    ]
    for column in [own for own in others if own is not first][:_MOST_TRIED]:
        count = fit(column) if cells else 0
        is_coded = not all(text.isdecimal() for text in layout.texts(column))
        if count > most and count >= _MOSTLY * len(cells) and (is_coded or column.field):
            best, most = column, count
        elif count == most and column in ids and best in ids:
            if not cells:
                best = column if is_coded and all(map(str.isdecimal, layout.texts(best))) else best
            elif count and list(map(plain_text, layout.cells(column))) != list(
                map(plain_text, layout.cells(best))
            ):
                return best, column
    return best, None

"""Picks out a table's data rows, and accounts for every row that is left out."""

import re
from decimal import Decimal

from formats.document.faults import listed
from formats.readers.sheets.grid import Cell, Row, is_nothing
from formats.readers.sheets.tables.layout import Layout
from formats.readers.sheets.words.headers import AMOUNTS, LOGIC
from formats.readers.sheets.words.vocabulary import CELLS, concepts_of, squeezed, words_of

_SCALES = {"thousand", "million", "unit:hour", "unit:week", "unit:month"}


def data_rows(layout: Layout, warnings: list[str]) -> list[Row]:
    """The rows below the header, less repeated headers, totals and lines of mere text."""
    rows: list[Row] = []
    left_out: list[int] = []
    logic = [c.index for c in layout.columns if c.field in LOGIC]
    key = layout.one("id") or layout.one("activity") or layout.one("name")
    cost = layout.one("normal_cost") or layout.one("normal_duration")
    # The running sum after each row: a subtotal is the difference to an earlier one.
    total, sums = Decimal(0), {Decimal(0): 0}
    for row in layout.rows:
        filled = [cell for cell in row.cells if cell != ""]
        first = filled[0] if isinstance(filled[0], str) else ""
        if row.cells == layout.header.cells or all(map(is_nothing, filled)):
            continue
        label, own = (
            row.at(key.index) if key else first,
            _digits(row.at(cost.index) if cost else ""),
        )
        if all(row.at(index) in ("", first) or is_nothing(row.at(index)) for index in logic):
            texts = [c for c in (first, label) if isinstance(c, str) and not c[:1].isdigit()]
            suspect = any(CELLS["total"].intersection(words_of(text[:200])) for text in texts)
            adds_up = own > 0 and sums.get(total - own, len(rows)) <= len(rows) - 2
            unnamed = key is not None and label == "" and not layout.one("mode")
            if (
                any(squeezed(text) in CELLS["total"] for text in texts)
                or (adds_up and (suspect or (unnamed and row is layout.rows[-1])))
                or (row is layout.rows[-1] and _is_bare_total(layout, row))
            ):
                warnings.append(
                    f"{layout.sheet.place(row.number)} is a totals row and was left out"
                )
                continue
            note = len(filled) == 1 and len(first.split()) > 1 and layout.kind == "activities"
            if note and all(row.at(index) == "" for index in logic):
                left_out.append(row.number)
                continue
            if suspect and rows:
                warnings.append(
                    f"{layout.sheet.place(row.number)} was read as an activity; "
                    "if it is a total, remove it"
                )
        rows.append(row)
        sums.setdefault(total := total + own, len(rows))
    if left_out:
        warnings.append(
            f"{layout.sheet.place()}: rows with only a note or heading were left out: "
            f"{listed(left_out, 20)}"
        )
    warnings += filter(None, (_title_warning(layout, row) for row in layout.above))
    return rows


def _digits(cell: Cell) -> Decimal:
    """Enough to compare cells that are written alike, before the decimal mark is known."""
    if isinstance(cell, str):
        return Decimal(re.sub(r"[^0-9]", "", cell)[:20] or 0)
    return cell if isinstance(cell, Decimal) and cell.is_finite() else Decimal(0)


def _is_bare_total(layout: Layout, row: Row) -> bool:
    """Costs with no id, no duration and nothing else."""
    fields = {column.field for column in layout.columns if row.at(column.index) != ""}
    return layout.kind == "activities" and bool(fields) and fields <= set(AMOUNTS)


def _title_warning(layout: Layout, row: Row) -> str | None:
    texts = [str(cell)[:200] for cell in row.cells if cell != ""]
    unread = f"{layout.sheet.place(row.number)} is above the header and was not read"
    words = [word for text in texts[:20] for word in words_of(text)]
    if any(re.search("indire[ck]t", word) for word in words):
        return f"{unread}: give indirect_cost_per_period beside the file"
    if any(_SCALES & (concepts_of(word) or set()) for word in words if len(word) > 3):
        return f"{unread}: a unit or scale counts only in a column's header"
    return unread if len(texts) > 2 else None

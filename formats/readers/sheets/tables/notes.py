"""Titles and labelled figures around a table: the two dates are used, and the rest is named."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from formats.document.faults import shown
from formats.readers.sheets.cells.dates import readings_of
from formats.readers.sheets.cells.quantities import rough
from formats.readers.sheets.grid import Cell, Row, Sheet, plain_text
from formats.readers.sheets.words.vocabulary import NOTES, concepts_of, squeezed, words_of

_SCALES = {"thousand", "million", "unit:hour", "unit:week", "unit:month"}
_OPTIONS = {
    "indirect": "indirect_cost_per_period",
    "penalty": "penalty_per_period",
    "bonus": "bonus_per_period",
    "due": "due",
}
_MOST_CELLS, _MOST_NOTES = 40, 20


class Dated(NamedTuple):
    """A date that stands beside its label."""

    sheet: Sheet
    row: Row
    cell: Cell


def is_labelled_figure(row: Row) -> bool:
    """A label and one number or date, perhaps with a unit or a remark."""
    filled = [cell for cell in row.cells if cell != ""]
    figures = sum(bool(rough(cell) or readings_of(cell)) for cell in filled)
    return figures == 1 and 2 <= len(filled) <= 4 and not rough(filled[0])


def read_notes(
    sheet: Sheet, above: list[Row], below: list[Row], warnings: list[str]
) -> dict[str, Dated]:
    """The start_date and the status_date, if they are given."""
    dates: dict[str, Dated] = {}
    unread = []
    for row in (*above, *below):
        found = {name: Dated(sheet, row, cell) for name, cell in _dates_in(row)}
        dates = found | dates
        where = f"{sheet.place(row.number)} is " + (
            "above the header" if row in above[-50:] else "no activity"
        )
        if all("_" in plain_text(own) for own in row.cells if own != ""):
            # A program's own names for the columns, over their captions.
            continue
        advice = _advice(row)
        filled = sum(cell != "" for cell in row.cells)
        if advice or (filled > 2 * len(found) and (filled > 2 or is_labelled_figure(row))):
            text = shown(
                " ".join(plain_text(cell) for cell in row.cells[:_MOST_CELLS] if cell != "")
            )
            unread.append(f"{where} and was not read ({text}){advice}")
    warnings += unread[:_MOST_NOTES]
    if len(unread) > _MOST_NOTES:
        warnings.append(f"{len(unread) - _MOST_NOTES:,} more rows of notes were not read")
    return dates


def _dates_in(row: Row) -> Iterator[tuple[str, Cell]]:
    filled = [cell for cell in row.cells[:_MOST_CELLS] if cell != ""]
    pairs = list(pairwise(filled))
    for cell in filled:
        # The label and the date may share a cell.
        words = cell.replace(":", ": ", 1).split()[:12] if isinstance(cell, str) else []
        pairs += [
            (" ".join(words[:at]), " ".join(words[at:])) for at in range(1, min(len(words), 5))
        ]
    for label, cell in pairs:
        for name in ("start_date", "status_date"):
            is_time = readings_of(cell) or (name == "status_date" and rough(cell))
            if is_time and squeezed(plain_text(label)) in NOTES[name]:
                yield name, cell


def _advice(row: Row) -> str:
    texts = [plain_text(cell)[:200] for cell in row.cells[:_MOST_CELLS] if cell != ""]
    words = {word for text in texts for word in words_of(text)}
    has_figure = any(map(str.isdecimal, words))
    for kind, option in _OPTIONS.items():
        if has_figure and (
            words & NOTES[kind] or (kind == "indirect" and any("indire" in w for w in words))
        ):
            return f": if it should count, set the {option} option"
    if any(_SCALES & (concepts_of(word) or set()) for word in words if len(word) > 3):
        return ": a unit or scale counts only in a column's header"
    return ""

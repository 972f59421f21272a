"""Finds a table whose headers are missing or not understood, from what its columns hold."""

from decimal import Decimal
from statistics import median

from formats.readers.sheets.cells.dates import readings_of
from formats.readers.sheets.cells.quantities import rough
from formats.readers.sheets.grid import Row, Sheet
from formats.readers.sheets.tables.keys import infer, infer_links
from formats.readers.sheets.tables.layout import (
    KEYS,
    LENGTHS,
    Column,
    Layout,
    kind_of,
    layout_under,
)
from formats.readers.sheets.tables.shapes import kind_in, numbers_in, shape_of
from formats.readers.sheets.words.headers import Mapping
from formats.readers.sheets.words.vocabulary import hints_in

_LONGEST_LIKELY = 1000
_COST_TO_TIME = 20
"""Amounts without a currency are told from durations by being this many times as large."""


def likely_layout(sheet: Sheet, mapping: Mapping) -> Layout:
    """The table that starts at the first full row with a number in it."""
    top = sheet.rows[:100]
    full = median(map(_filled, top))
    has_number = (row for row in top if any(map(rough, row.cells)))
    first = next((row for row in has_number if _filled(row) >= max(full - 2, 2)), top[0])
    before = [row for row in top if row.number < first.number]
    # Headings may stand between the header and the first activity.
    header = next((row for row in reversed(before) if _filled(row) >= max(full - 2, 2)), None)
    if header:
        return layout_under(sheet, header.number, mapping)
    table = layout_under(sheet, 0, mapping)
    return table._replace(above=before, rows=sheet.rows[len(before) :])


def guess(layout: Layout, warnings: list[str]) -> tuple[Layout, bool]:
    """Fills in the key and the duration, and says whether the content leaves no doubt of them."""
    if not layout.any_of(*KEYS, "arrow", "from"):
        _guess_key(layout, warnings)
    if layout.any_of(*KEYS):
        infer_links(layout, warnings)
    if not layout.any_of("name", "activity"):
        wordy = (own for own in layout.columns if own.is_open and _is_wordy(layout, own))
        if name := next(wordy, None):
            infer(layout, name, "name", "it holds words", warnings)
    is_sure = bool(layout.any_of(*LENGTHS)) or _guess_figures(layout, warnings)
    layout = layout._replace(kind=kind_of(layout.columns))
    return layout, is_sure and layout.kind == "activities" and len(layout.rows) > 1


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row.cells)


def _is_wordy(layout: Layout, column: Column) -> bool:
    texts = layout.texts(column)
    words = sum(
        shape_of(own) == "words" and not rough(own) and not readings_of(own) for own in texts
    )
    return 2 * words > len(layout.rows)


def _guess_key(layout: Layout, warnings: list[str]) -> None:
    for column in layout.columns:
        texts = layout.texts(column) if column.is_open else []
        if len(set(texts)) > 0.7 * len(layout.rows) and not kind_in(layout, column):
            field = "name" if _is_wordy(layout, column) else "id"
            infer(layout, column, field, "it comes first and differs from row to row", warnings)
            return


def _guess_figures(layout: Layout, warnings: list[str]) -> bool:
    """The longest times are the normal duration, and the first amounts the normal cost."""
    sizes: dict[int, Decimal] = {}
    for column in layout.columns:
        if column.is_open and (numbers := numbers_in(layout, column)):
            sizes[column.index] = median(own for own in numbers if own is not None)
    numeric = [column for column in layout.columns if column.index in sizes]
    kinds = {own.index: kind_in(layout, own) for own in numeric}
    times = [own for own in numeric if kinds[own.index] == "time"]
    times = times or [own for own in numeric if "time" in hints_in(own.header)]
    is_sure, reason = bool(times), "it holds times"
    bare = [own for own in numeric if not kinds[own.index] and own not in times]
    least = max(min((sizes[own.index] for own in times or bare), default=1), 1)
    small = [own for own in bare if sizes[own.index] < min(least * _COST_TO_TIME, _LONGEST_LIKELY)]
    if not times:
        # Under a header that is not understood, bare numbers could be anything.
        times, reason = small, "it holds numbers of a duration's size"
        is_sure = not layout.header.number and len(small) <= 2
    if not times:
        return False
    longest = max(times[:2], key=lambda own: sum(filter(None, numbers_in(layout, own) or ())))
    infer(layout, longest, "normal_duration", reason, warnings)
    amounts = [own for own in bare if own not in small]
    if amounts and not layout.one("normal_cost") and "money" not in kinds.values():
        infer(layout, amounts[0], "normal_cost", "it holds numbers of a cost's size", warnings)
        is_sure = is_sure and not layout.header.number
    return is_sure

"""What a table's content shows of itself: which ids its links name, and what its cells are like."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from itertools import islice

from formats.readers.sheets.cells.quantities import Quantities, rough
from formats.readers.sheets.cells.references import References
from formats.readers.sheets.grid import Cell, CellError, Row, is_nothing, plain_text
from formats.readers.sheets.tables.layout import Column, Layout

LISTS = ("predecessors", "predecessor_details", "successors")
_SAMPLE = 300
_LONGEST_CODE = 3


def shape_of(key: str) -> str:
    """A1010 and B20 are alike, and so are any two words or names."""
    if len(key) > _LONGEST_CODE and not any(map(str.isdigit, key)):
        return "words"
    if re.fullmatch(r"[\d.]+", key):
        return "9"
    return "words" if len(key.split()) > 1 else re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", key))


def resolver(keys: Iterable[str], names: Iterable[str] = ()) -> References:
    """Reads links for the ids in them alone, so any lag will do."""
    keys = list(keys)
    pairs = zip(keys, names, strict=True) if names else ((key, "") for key in keys)
    return References(pairs, Quantities((), {"time_unit": "day"}, ",", []), english=False)


def named_in(cell: Cell, references: References) -> list[str] | None:
    """The ids in a cell of links, or None if one of them is not known."""
    with suppress(CellError):
        keys = [link["id"] for link in references.read(cell)]
        return keys if all(map(references.knows, keys)) else None
    return None


def link_cells(layout: Layout, columns: Iterable[Column]) -> list[tuple[Row, Cell]]:
    """A sample of those that name something."""
    indices = [column.index for column in columns]
    cells = ((row, row.at(index)) for row in layout.rows for index in indices)
    filled = (
        own for own in cells if not is_nothing(own[1]) and plain_text(own[1]) not in ("0", "")
    )
    return list(islice(filled, _SAMPLE))


def numbers_in(layout: Layout, column: Column) -> list[Decimal | None] | None:
    """Each row's rough number, or None for a column that is not mostly numbers."""
    cells = layout.cells(column)
    numbers = [own.value if (own := rough(cell)) else None for cell in cells]
    count = sum(number is not None for number in numbers)
    texts = sum(
        number is None and not is_nothing(cell) for number, cell in zip(numbers, cells, strict=True)
    )
    return numbers if count > 2 * texts else None


def kind_in(layout: Layout, column: Column) -> str | None:
    """time, money or rate, if the column's cells or its header show a unit."""
    kinds = Counter(own.kind for cell in layout.cells(column)[:_SAMPLE] if (own := rough(cell)))
    kind = kinds.most_common(1)[0][0] if kinds else None
    meaning = column.meaning
    if kind or not (meaning.currency or meaning.unit):
        return kind
    return "time" if not meaning.currency else "rate" if meaning.unit else "money"

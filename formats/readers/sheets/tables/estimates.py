"""Three-point estimates under headers that mean something else alone, and the mean beside them."""

from formats.readers.sheets.tables.keys import name_of
from formats.readers.sheets.tables.layout import Column, Layout
from formats.readers.sheets.tables.shapes import numbers_in
from formats.readers.sheets.words.headers import PRICES, THREE_POINTS, bare_header
from formats.readers.sheets.words.vocabulary import hints_in, words_of

_LIKELY = ("m", "tm")
_MEANS = {"expected", "mean", "average", "pert", "te", "erwartete", "esperado", "esperada"}


def settle_estimates(layout: Layout, warnings: list[str]) -> None:
    free = [own for own in layout.columns if not own.meaning.chosen and numbers_in(layout, own)]
    three = _by_extremes(layout, free)
    if three:
        for column, field in zip(three, THREE_POINTS, strict=True):
            column.field = field
            column.meaning = column.meaning._replace(field=field, doubtful=False, aside=None)
        names = ", ".join(map(name_of, three))
        warnings.append(
            f"{layout.sheet.place()}: {names} were read as the optimistic, the most likely and the "
            "pessimistic duration; if not, set the columns option"
        )
    lengths = layout.all("normal_duration")
    if any(
        "likely" in hints_in(own.header) or bare_header(own.header) in _LIKELY for own in lengths
    ):
        # A mean is worked out from the three.
        for column in (own for own in free if _MEANS.intersection(words_of(own.header))):
            if column.field in (None, "normal_duration") and "likely" not in hints_in(
                column.header
            ):
                column.field, column.meaning = None, column.meaning._replace(aside="other")


def _by_extremes(layout: Layout, columns: list[Column]) -> list[Column]:
    """Min, Most likely and Max, where no price makes the least a crash duration."""
    if layout.any_of(*PRICES, THREE_POINTS[0], THREE_POINTS[2]):
        return []
    kinds = {
        frozenset(hint for hint in hints_in(own.header) - {"time"} if ":" not in hint): own
        for own in columns
    }
    likely = next((column for hints, column in kinds.items() if "likely" in hints), None)
    three = [kinds.get(frozenset({"min"})), likely, kinds.get(frozenset({"max"}))]
    return [own for own in three if own] if all(three) else []

"""Three-point estimates under headers that mean something else alone, and the mean beside them."""

import re
from decimal import Decimal

from formats.readers.sheets.tables.keys import name_of
from formats.readers.sheets.tables.layout import Column, Layout
from formats.readers.sheets.tables.shapes import numbers_in
from formats.readers.sheets.words.headers import PRICES, THREE_POINTS, bare_header
from formats.readers.sheets.words.vocabulary import hints_in, words_of

_LIKELY = ("m", "tm")
_MEANS = {"expected", "mean", "average", "pert", "te", "erwartete", "esperado", "esperada"}
_SIGNED = re.compile(r"(?:^|[(\[])\s*[-+\u2212±]|[-+\u2212]\s*$")
_ROUNDING = Decimal("0.051")


def settle_estimates(layout: Layout, warnings: list[str]) -> None:
    free = [own for own in layout.columns if not own.meaning.chosen and numbers_in(layout, own)]
    for column in free:
        if column.field in THREE_POINTS[::2] and _SIGNED.search(column.header):
            _set_aside(column)
            warnings.append(
                f"{layout.place(column)} was not read, as it seems to hold differences: give whole "
                "durations, or if these are, name its field with the columns option"
            )
    if three := _by_extremes(layout, free) or _around_the_expected(layout, free):
        for column, field in zip(three, THREE_POINTS, strict=True):
            column.field = field
            column.meaning = column.meaning._replace(field=field, doubtful=False, aside=None)
        names = ", ".join(map(name_of, three))
        warnings.append(
            f"{layout.sheet.place()}: {names} were read as the optimistic, the most likely and the "
            "pessimistic duration; if not, set the columns option"
        )
    lengths = [*three[1:2], *filter(_is_likely, layout.all("normal_duration"))]
    for column in free if lengths else ():
        is_other = column.field in (None, "normal_duration") and column not in lengths
        if is_other and (_is_mean(column) or _follows_from(layout, lengths[0], column)):
            _set_aside(column)


def _set_aside(column: Column) -> None:
    column.field, column.meaning = None, column.meaning._replace(field=None, aside="other")


def _is_likely(column: Column) -> bool:
    return "likely" in hints_in(column.header) or bare_header(column.header) in _LIKELY


def _is_mean(column: Column) -> bool:
    return not _MEANS.isdisjoint(words_of(column.header))


def _follows_from(layout: Layout, likely: Column, column: Column) -> bool:
    """Whether a second duration only repeats the most likely one, or is the mean of the three."""
    least, most = map(layout.one, THREE_POINTS[::2])
    if not (least and most and column.field):
        return False
    figures = (numbers_in(layout, own) or () for own in (column, least, likely, most))
    return all(
        own == m or (own and a and m and b and abs(own - (a + 4 * m + b) / 6) < _ROUNDING)
        for own, a, m, b in zip(*figures, strict=False)
    )


def _around_the_expected(layout: Layout, columns: list[Column]) -> list[Column]:
    """MS Project calls the middle one of the three the expected duration."""
    least, most = map(layout.one, THREE_POINTS[::2])
    if not (least and most) or any(map(_is_likely, layout.columns)):
        return []
    between = [own for own in columns if least.index < own.index < most.index]
    return [least, *between, most] if len(between) == 1 and _is_mean(between[0]) else []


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

"""Tells crash durations and costs from their figures, where the headers do not say."""

from collections.abc import Iterator
from decimal import Decimal
from typing import TypeAlias

from formats.document.faults import Fault
from formats.readers.sheets.tables.keys import infer, name_of
from formats.readers.sheets.tables.layout import Column, Layout
from formats.readers.sheets.tables.shapes import kind_in, numbers_in
from formats.readers.sheets.words.headers import PRICES
from formats.readers.sheets.words.vocabulary import hints_in, is_alarming

_Numbers: TypeAlias = list[Decimal | None]
_MOST_TRIED = 12
_SAME_ROWS = "time is saved on just those rows on which the cost rises"
_CLEARLY_OVER_HALF = Decimal("0.55")


def has_crash_data(layout: Layout) -> bool:
    limit = layout.any_of("crash_duration", "max_reduction")
    return bool(
        (limit and layout.any_of(*PRICES)) or layout.any_of("mode_duration", "point_duration")
    )


def infer_figures(layout: Layout, warnings: list[str]) -> list[Fault]:
    """A crash duration is never above the duration, and a crash cost never below the cost. And
    they are equal to those on the same rows, which cannot be shortened.
    """
    if not layout.one("normal_duration") or (has_crash_data(layout) and layout.one("normal_cost")):
        return []
    figures = _Figures(layout, warnings)
    figures.find_cost()
    if not layout.any_of("crash_duration", "max_reduction") and (fault := figures.find_limit()):
        return [fault]
    if layout.any_of("crash_duration", "max_reduction"):
        figures.find_cost_by_limit()
        if not layout.any_of(*PRICES) and (fault := figures.find_price()):
            return [fault]
    return []


def _pairs(one: _Numbers, other: _Numbers) -> Iterator[tuple[Decimal, Decimal]]:
    return ((a, b) for a, b in zip(one, other, strict=True) if a is not None and b is not None)


def _is_below(lower: _Numbers, upper: _Numbers) -> bool:
    """Nowhere above it and somewhere below. A 0 may stand for "cannot be shortened"."""
    pairs = [(low, high) for low, high in _pairs(lower, upper) if high]
    return all(low <= high for low, high in pairs) and any(0 < low < high for low, high in pairs)


def _rises(base: _Numbers, dearer: _Numbers) -> list[bool]:
    return [bool(b and b != a) for a, b in zip(base, dearer, strict=True)]


class _Figures:
    def __init__(self, layout: Layout, warnings: list[str]) -> None:
        self._layout, self._warnings = layout, warnings
        self._numbers: dict[int, _Numbers] = {}
        self._spare: list[Column] = []
        for column in layout.columns:
            is_spare = column.is_open and not column.meaning.unread
            if is_spare and len(self._spare) < _MOST_TRIED and any(self._of(column)):
                self._spare.append(column)

    def find_cost(self) -> None:
        if self._layout.one("normal_cost"):
            return
        amounts = [own for own in self._open("money") if self._kind(own) == "money"]
        amounts = [own for own in amounts if not is_alarming(own.header)]
        dear = self._layout.one("crash_cost")
        if dear:
            amounts = [
                own for own in self._open("money") if _is_below(self._of(own), self._of(dear))
            ]
            amounts = [own for own in amounts if 5 * self._sum(own) > self._sum(dear)]
        elif len(amounts) == 2 and _is_below(self._of(amounts[1]), self._of(amounts[0])):
            is_whole = 2 * self._sum(amounts[1]) > self._sum(amounts[0])
            amounts = amounts[::-1] if is_whole else amounts
        if amounts and (len(amounts) == 1 or (len(amounts) == 2 and not dear)):
            reason = "it is never above the crash cost" if dear else "it holds amounts"
            self._infer(amounts[0], "normal_cost", reason)

    def find_limit(self) -> Fault | None:
        """The crash duration, or the most that can be saved."""
        normal = self._field("normal_duration")
        limits = [own for own in self._open("time") if _is_below(self._of(own), normal)]
        prices = list(self._priced_rows())
        for column in limits:
            as_duration, as_saving = (
                self._shortened(column, "crash_duration"),
                self._shortened(column, "max_reduction"),
            )
            if (
                as_duration in prices
                and not all(as_duration)
                and normal
                and any(a == b for a, b in _pairs(self._of(column), normal) if a)
            ):
                self._infer(column, "crash_duration", _SAME_ROWS)
                return None
            if as_saving in prices and as_saving != as_duration:
                self._infer(column, "max_reduction", _SAME_ROWS)
                return None
        limits = [own for own in limits if any(self._fits(own, rows) for rows in prices)]
        if not limits:
            return None
        column, pairs = limits[0], [pair for pair in _pairs(self._of(limits[0]), normal) if pair[0]]
        if len(limits) == 1 and sum(a for a, _ in pairs) > _CLEARLY_OVER_HALF * sum(
            b for _, b in pairs
        ):
            self._infer(
                column, "crash_duration", "it is never above the duration, and mostly near it"
            )
            return None
        return self._either(
            column,
            "the shortest duration or the time that can be saved",
            "crash_duration",
            "max_reduction",
        )

    def find_cost_by_limit(self) -> None:
        """Two columns of which one is dearer just where an activity can be shortened."""
        if self._layout.any_of("normal_cost", *PRICES):
            return
        rows, amounts = self._limit_rows(), self._open("money")
        for base in amounts:
            for dearer in amounts:
                lower, upper = self._of(base), self._of(dearer)
                if (
                    _is_below(lower, upper)
                    and _rises(lower, upper) == rows
                    and 5 * self._sum(base) > self._sum(dearer)
                    and (not all(rows) or len(amounts) == 2)
                ):
                    self._infer(
                        base,
                        "normal_cost",
                        f"{self._layout.place(dearer)} rises above it where time can be saved",
                    )
                    return

    def find_price(self) -> Fault | None:
        rows, cost = self._limit_rows(), self._field("normal_cost")
        prices = [
            own
            for own in self._open("money", "rate")
            if all(n is not None for n, row in zip(self._of(own), rows, strict=True) if row)
        ]
        for column in prices:
            if self._kind(column) == "rate":
                self._infer(column, "cost_slope", "it holds amounts per period")
                return None
        wholes = [own for own in prices if _is_below(cost, self._of(own))]
        exact = [own for own in wholes if _rises(cost, self._of(own)) == rows]
        if len(exact) == 1:
            reason = _SAME_ROWS if not all(rows) else "it is always above the normal cost"
            self._infer(exact[0], "crash_cost", reason)
            return None
        if exact:
            return self._either(
                exact[1],
                f"the crash cost, as could {self._layout.place(exact[0])}",
                "crash_cost",
                "ignore",
            )
        if extras := [own for own in prices if [bool(n) for n in self._of(own)] == rows]:
            return self._either(
                extras[0],
                "the cost of each period saved or of all of them",
                "cost_slope",
                "extra_cost",
            )
        return None

    def _priced_rows(self) -> Iterator[list[bool]]:
        """For each column that may be a price, the rows on which it is one."""
        cost, known = self._field("normal_cost"), self._layout.any_of(*PRICES)
        for column in [known] if known else self._open("money", "rate"):
            numbers = self._of(column)
            if column.field == "crash_cost" or (not known and _is_below(cost, numbers)):
                yield _rises(cost, numbers)
            elif known or self._kind(column):
                yield [bool(number) for number in numbers]
        if not known and not any(cost):
            amounts = self._open("money")
            pairs = ((self._of(one), self._of(other)) for one in amounts for other in amounts)
            yield from (
                _rises(*pair) for pair in pairs if _is_below(*pair) and not all(_rises(*pair))
            )

    def _fits(self, limit: Column, priced: list[bool]) -> bool:
        return any(
            self._shortened(limit, field) == priced for field in ("crash_duration", "max_reduction")
        )

    def _shortened(self, limit: Column, field: str) -> list[bool]:
        if field == "max_reduction":
            return [bool(number) for number in self._of(limit)]
        return _rises(self._field("normal_duration"), self._of(limit))

    def _limit_rows(self) -> list[bool]:
        limit = self._layout.any_of("crash_duration", "max_reduction")
        return self._shortened(limit, limit.field or "") if limit else []

    def _open(self, *kinds: str) -> list[Column]:
        return [own for own in self._spare if own.is_open and self._kind(own) in (None, *kinds)]

    def _kind(self, column: Column) -> str | None:
        hints = hints_in(column.header)
        if "cost" in hints:
            return "rate" if "per" in hints else "money"
        return kind_in(self._layout, column) or ("time" if "time" in hints else None)

    def _of(self, column: Column) -> _Numbers:
        if column.index not in self._numbers:
            numbers = numbers_in(self._layout, column) or [None] * len(self._layout.rows)
            scale = column.meaning.multiple
            self._numbers[column.index] = [number and number * scale for number in numbers]
        return self._numbers[column.index]

    def _field(self, field: str) -> _Numbers:
        column = self._layout.one(field)
        return self._of(column) if column else [None] * len(self._layout.rows)

    def _sum(self, column: Column) -> Decimal:
        return sum(filter(None, self._of(column)), Decimal(0))

    def _infer(self, column: Column, field: str, reason: str) -> None:
        infer(self._layout, column, field, reason, self._warnings)

    def _either(self, column: Column, what: str, one: str, other: str) -> Fault:
        name = name_of(column)
        cause = f"could be {what}: set the columns option to {name}={one} or {name}={other}"
        return self._layout.fault(None, column, cause)

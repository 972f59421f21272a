"""Numbers between documents, which hold exact decimals, and the engine's ticks and rationals."""

from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from typing import TypeAlias

from engine.model.units import TICKS, Ints, Money, ten_thousandths

Number: TypeAlias = int | Decimal
_HALF_UP = Context(prec=80, rounding=ROUND_HALF_UP)


def ticks(time: Number | float) -> int:
    return time * TICKS if type(time) is int else round(time * TICKS)


def exact(amount: Number) -> Money:
    return amount if isinstance(amount, int) else Fraction(*amount.as_integer_ratio())


def periods(time: int) -> int | float:
    """A float prints the exact four decimals, because times stay below 1e11 periods."""
    return time / TICKS if time % TICKS else time // TICKS


def all_periods(times: Ints) -> list[int | float]:
    if (times % TICKS).any():
        return list(map(periods, times.tolist()))
    whole: list[int | float] = (times // TICKS).tolist()
    return whole


def rounded(amount: Money) -> Number:
    """Four decimals, and no trailing zeros. A float would lose digits beyond 1e11."""
    if isinstance(amount, int):
        return amount
    units = ten_thousandths(amount)
    whole, rest = divmod(abs(units), 10_000)
    if not rest:
        return units // 10_000
    return Decimal(f"{'-' * (units < 0)}{whole}.{rest:04}".rstrip("0"))


def readable(number: Number | float, decimals: int | None = None) -> str:
    """For people: thousands separated, and exactly `decimals` places if given."""
    if decimals is None:
        return f"{Decimal(str(number)):,f}"
    return f"{_HALF_UP.quantize(Decimal(str(number)), Decimal(1).scaleb(-decimals)):z,f}"


def places(numbers: list[Number | float]) -> int:
    """The decimals that a column needs to show each of its numbers in full."""
    return max((len(str(number).partition(".")[2]) for number in numbers), default=0)


def money_places(amounts: list[Number | float]) -> int:
    """For people: whole, or cents. Amounts that are all below 1 are in some large unit."""
    if not any(amount % 1 for amount in amounts):
        return 0
    return 2 if any(not -1 < amount < 1 for amount in amounts) else max(min(places(amounts), 4), 2)

"""Numbers as people write them: signs, separators and units. One file has one decimal mark."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from formats.document.faults import Document, shown
from formats.readers.sheets.cells.units import TimeUnits
from formats.readers.sheets.grid import Cell, CellError, Labelled, is_nothing, text_of
from formats.readers.sheets.words.headers import Meaning
from formats.readers.sheets.words.vocabulary import UNITS, concepts_of, squeezed

_WRITTEN = re.compile(
    r"(?P<before>[^\d.,]*?|Rs\. ?)(?P<digits>[.,]?\d(?:[\d.,]|[ "
    r"'\u2019](?=\d{3}))*)(?P<power>[eE][+-]?\d{1,3})?(?P<after>\D*)"
)
_GROUPED = re.compile(r"\d*|[1-9]\d{0,2}(?: \d{3})+|[1-9]\d?(?: \d\d)+ \d{3}")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]00:00(?::00)?)?")
_DOTTED_DATE = re.compile(r"(\d\d?)\.(\d\d?)\.(\d{4})")
_DATE_SERIALS = range(36_526, 73_051)
"""The years 2000 to 2099, as a spreadsheet counts days."""
_SERIAL = "a milestone was read as periods but looks like a date that has lost its format"
_MARKS = {"point": ".", "comma": ","}


class Written(NamedTuple):
    digits: str
    power: str
    negative: bool
    currency: str | None
    unit: str | None
    per: bool


@lru_cache(maxsize=2**16)
def _written(text: str) -> Written | None:
    plain = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2013", "-")
    parts = len(plain) < 80 and _WRITTEN.fullmatch(re.sub(r"(?<=\d)[.,]-+(?=\D*$)", "", plain))
    if not parts:
        return None
    before, after = parts["before"].strip(), parts["after"].strip().rstrip("?").strip()
    negative = (
        "-" in before or after.endswith("-") or (before.startswith("(") and after.endswith(")"))
    )
    currency, unit, per = None, None, False
    for word in re.findall(r"[A-Z]{0,2}\$|[^\W\d_]+|[^\s()+.'-]", f"{before} {after}"):
        if unicodedata.category(word[-1]) == "Sc" or concepts_of(word) == {"currency"}:
            currency = word
        elif word == "/" or concepts_of(word) == {"per"}:
            per = True
        elif squeezed(word) in UNITS and unit is None and word not in before:
            unit = UNITS[squeezed(word)]
        else:
            return None
    return Written(parts["digits"], parts["power"] or "", negative, currency, unit, per)


def _written_in(cell: Cell) -> Written | None:
    if isinstance(cell, Labelled):
        return _written(f"1 {cell.label}")
    return _written(cell) if isinstance(cell, str) and not cell.isdecimal() else None


def iso_date(cell: Cell) -> str | None:
    if isinstance(cell, date) or (isinstance(cell, str) and _ISO_DATE.fullmatch(cell)):
        return text_of(cell)[:10]
    dotted = _DOTTED_DATE.fullmatch(cell) if isinstance(cell, str) else None
    return f"{dotted[3]}-{dotted[2]:0>2}-{dotted[1]:0>2}" if dotted else None


def _evidence(digits: str) -> str | None:
    """The decimal mark that these digits can only have been written with."""
    marks = re.findall("[.,]", digits)
    if not marks or _EITHER.fullmatch(digits):
        return None
    return {".": ",", ",": "."}[marks[-1]] if marks.count(marks[-1]) > 1 else marks[-1]


class Quantities:
    """Reads the numeric cells of one file. All of them are seen first, to decide mark and unit."""

    def __init__(
        self,
        cells: Iterable[tuple[Cell, Meaning, bool]],
        options: Document,
        delimiter: str | None,
        warnings: list[str],
    ) -> None:
        """Each of `cells` comes with its header's meaning and whether it is a duration."""
        self._warnings, self._delimiter = warnings, delimiter
        marks: Counter[str | None] = Counter()
        units: Counter[str | None] = Counter()
        currencies: Counter[str | None] = Counter()
        bare = False
        for cell, meaning, is_duration in cells:
            written = _written_in(cell)
            marks[written and _evidence(written.digits)] += 1
            currencies[(written and written.currency) or meaning.currency] += 1
            if is_duration:
                units[unit := (written and written.unit) or meaning.unit] += 1
                if not (unit or bare) and meaning.field == "normal_duration":
                    bare = not is_nothing(cell) and cell not in ("0", 0)
        self.mark = _MARKS.get(options.get("decimal", "")) or _commonest(marks)
        self.currency = _commonest(currencies)
        self._units = TimeUnits(
            {unit: n for unit, n in units.items() if unit}, bare, options, warnings
        )

    @property
    def unit(self) -> str | None:
        return self._units.unit

    def time(self, cell: Cell, meaning: Meaning) -> Decimal | None:
        if is_nothing(cell):
            return None
        value, written = self._number(cell)
        if written and (written.currency or written.per):
            raise CellError(f"{shown(cell)} is money, but this column holds times")
        return self._units.time(value, written.unit if written else None, meaning.unit)

    def amount(self, cell: Cell, meaning: Meaning, per_period: bool) -> Decimal | None:
        """An accountant's "$ -" is zero."""
        if is_nothing(cell):
            return None
        if (
            isinstance(cell, str)
            and "-" in cell
            and concepts_of(cell) == {"currency"}
            and not re.search(r"\d", cell)
        ):
            return Decimal(0)
        value, written = self._number(cell)
        if written and written.unit and not (per_period and written.per):
            kind = (
                "a cost per period, but this column is a total"
                if written.per
                else "a time, but this column holds money"
            )
            raise CellError(f"{shown(cell)} is {kind}")
        currency = (written and written.currency) or meaning.currency
        if currency and not _same_currency(currency, self.currency):
            raise CellError(
                f"{shown(cell)} is in another currency ({currency}) "
                f"than the rest of the file ({self.currency})"
            )
        value *= meaning.multiple
        unit = (written and written.unit) or meaning.unit
        return self._units.rate(value, unit) if per_period else value

    def moment(self, cell: Cell, meaning: Meaning) -> Decimal | str | None:
        if day := iso_date(cell):
            return day
        if isinstance(cell, str) and not is_nothing(cell) and not _written(cell):
            raise CellError(
                f"{shown(cell)} is neither a time nor a date that can be read in only one way: "
                "write it like 2027-03-01"
            )
        time = self.time(cell, meaning)
        if time and int(time) in _DATE_SERIALS and _SERIAL not in self._warnings:
            self._warnings.append(_SERIAL)
        return time

    def _number(self, cell: Cell) -> tuple[Decimal, Written | None]:
        if isinstance(cell, Decimal) or (isinstance(cell, str) and cell.isdecimal()):
            return Decimal(cell), _written_in(cell)
        if isinstance(cell, date):
            raise CellError(
                f"the spreadsheet has turned this into the date {cell}: "
                "format the column as a number and type it again"
            )
        written = _written(text_of(cell))
        if written is None:
            raise CellError(f"{shown(cell)} is not a number with a known unit")
        mark = self.mark or _evidence(written.digits) or self._likely_mark(text_of(cell), written)
        whole, _, decimals = written.digits.partition(mark)
        whole = re.sub(r"\D", " ", whole)
        if not _GROUPED.fullmatch(whole) or not re.fullmatch(r"\d*", decimals):
            raise CellError(f"{shown(cell)} does not fit this file's decimal mark, {shown(mark)}")
        return Decimal(
            f"{'-' * written.negative}0{whole.replace(' ', '')}.{decimals}{written.power}"
        ), written

    def _likely_mark(self, cell: str, written: Written) -> str:
        """For 1,200 or 1.200 in a file where no other number shows the mark."""
        if not _EITHER.fullmatch(written.digits):
            return "."
        used = written.digits[-4]
        if written.currency:
            self.mark = (
                ","
                if used == "." and not (self._delimiter == "," and written.currency in "$£")
                else "."
            )
        elif self._delimiter == ",":
            self.mark = "."
        else:
            raise CellError(
                f"{shown(cell)} could be thousands or decimals: "
                "set the decimal option to point or comma"
            )
        if self.mark != used:
            self._warnings.append(
                f"{shown(cell)} was read as thousands; if that is wrong, set the decimal option"
            )
        return self.mark


def _commonest(counts: Counter[str | None]) -> str | None:
    return next((value for value, _ in counts.most_common() if value), None)


def _same_currency(one: str, other: str | None) -> bool:
    codes = {"€": "eur", "$": "usd", "US$": "usd", "£": "gbp", "₹": "inr", "Rs": "inr", "R$": "brl"}
    if other is None or ("$" in (one, other) and {one, other} & {"CAD", "AUD", "MXN"}):
        return True
    return codes.get(one, one[:3].lower()) == codes.get(other, other[:3].lower())

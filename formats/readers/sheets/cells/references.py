"""Reads a cell that lists other activities, each perhaps with a link type and a lag."""

import re
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from formats.document.faults import Document, listed, shown
from formats.readers.sheets.cells.quantities import Quantities
from formats.readers.sheets.grid import Cell, CellError, is_nothing, text_of
from formats.readers.sheets.words.headers import Meaning
from formats.readers.sheets.words.vocabulary import CELLS, LINK_TYPES, UNITS, squeezed

_CODES = "|".join(code for code in LINK_TYPES if len(code) == 2)
_ENGLISH_CODES = ("fs", "ss", "ff", "sf")
_AMOUNT = r"\d+(?:[.,]\d+)?\s*(?:[^\W\d_]+\.?\??|%)?"
_TYPED = re.compile(
    rf"(.+?)[\s:(\[]*({_CODES})[\s:=]*([+\-\u2212]?\s*{_AMOUNT})?\s*[)\]]?", re.IGNORECASE
)
_LAGGED = re.compile(
    rf"(.+?)[\s:(\[]*()(\+\s*{_AMOUNT}|[-\u2212]\s*[\d.,]+\s*[^\W\d_]+\.?)\s*[)\]]?"
)
_LAG_WITH_COMMA = re.compile(
    rf"((?:[+\-]|\b(?:{_CODES})\s)\s*\d+),(\d+)(\s*[^\W\d_]*)", re.IGNORECASE
)
_SEPARATOR = re.compile(r"([,;|\n\r])")
_MOST_PARTS = 8
_LONGEST = 1000
_KEPT_COMMA = "\0"


class References:
    """An activity may be given by id or, failing that, by a name that only it has."""

    def __init__(
        self, activities: Iterable[tuple[str, str]], quantities: Quantities, english: bool
    ) -> None:
        self._quantities, self._english = quantities, english
        self._ids: set[str] = set()
        self._loose: dict[str, set[str]] = defaultdict(set)
        self._names: dict[str, set[str]] = defaultdict(set)
        self.loosely_matched: dict[str, str] = {}
        for key, name in activities:
            # A row without an id is a fault of its own, and no empty cell refers to it.
            if key:
                self._ids.add(key)
            self._loose[_loose(key)].add(key)
            self._names[_loose(name)].add(key)

    def read(self, cell: Cell) -> list[Document]:
        """An unknown id is passed on, for validation to name."""
        text = text_of(cell)
        if text in self._ids:
            return [{"id": text}]
        if is_nothing(cell) or text == "0":
            return []
        if not isinstance(cell, str):
            if key := self._find(text):
                return [{"id": key}]
            if isinstance(cell, Decimal) and cell == int(cell):
                return [{"id": text}]
            raise CellError(
                f"the spreadsheet has turned this list into {text}: "
                "format the column as text and type it again"
            )
        parts = _SEPARATOR.split(_LAG_WITH_COMMA.sub(self._guard_lag, text))
        links: list[Document] = []
        while parts:
            # A name may itself contain a separator.
            runs = (
                range(min(len(parts), 2 * _MOST_PARTS + 1), 1, -2)
                if parts[0].strip() not in self._ids
                else ()
            )
            run = next((n for n in runs if self._find("".join(parts[:n]))), 1)
            piece, parts = "".join(parts[:run]).strip().replace(_KEPT_COMMA, ","), parts[run + 1 :]
            if piece in self._ids or not is_nothing(piece):
                links += self._piece(piece)
        return links

    def _guard_lag(self, found: re.Match[str]) -> str:
        if squeezed(found[3]) in UNITS and found[2] + found[3] not in self._ids:
            return f"{found[1]}{_KEPT_COMMA}{found[2]}{found[3]}"
        if self._quantities.mark == "," and not found[3].strip():
            if found[2] in self._ids:
                raise CellError(
                    f"{shown(found[0])} could be one lag or a lag and an id: add the unit, "
                    "or separate with ;"
                )
            return f"{found[1]}{_KEPT_COMMA}{found[2]}"
        return found[0]

    def _find(self, text: str) -> str | None:
        if (text := text.strip()) in self._ids:
            return text
        for index in (self._names, self._loose):
            keys = index.get(_loose(text), set()) if text else set()
            if len(keys) > 1:
                raise CellError(
                    f"{shown(text)} could be any of the activities {listed(sorted(keys))}"
                )
            for key in keys:
                if index is self._loose:
                    self.loosely_matched[text] = key
                return key
        return None

    def _piece(self, piece: str) -> list[Document]:
        if key := self._find(piece):
            return [{"id": key}]
        if len(piece) > _LONGEST:
            return [{"id": word} for word in piece.split()]
        link, letters = self._link(piece), self._run_together(piece)
        if link and letters:
            if self._english and piece[-2:].lower() not in _ENGLISH_CODES:
                return letters
            raise CellError(
                f"{shown(piece)} could be a list of activities or one with a link type: "
                "add commas, or a lag of +0"
            )
        return letters or ([link] if link else self._spaced(piece) or [{"id": piece}])

    def _link(self, piece: str) -> Document | None:
        for pattern in (_TYPED, _LAGGED):
            found = pattern.fullmatch(piece)
            if found and (key := self._find(found[1])):
                link: Document = {"id": key}
                if found[2]:
                    link["type"] = LINK_TYPES[found[2].lower()]
                if found[3] and found[3].endswith("%"):
                    raise CellError(f"the lag in {shown(piece)} is a percentage: give it as a time")
                if found[3]:
                    link["lag"] = self._quantities.time(found[3], Meaning())
                return link
        return None

    def _spaced(self, piece: str) -> list[Document] | None:
        """Activities separated by spaces, each taking as many words as make sense."""
        words, links = piece.split(), list[Document]()
        while words:
            for count in range(min(len(words), _MOST_PARTS), 0, -1):
                text = " ".join(words[:count])
                key = self._find(text)
                try:
                    link = {"id": key} if key else self._link(text)
                except CellError:
                    if count == 1:
                        raise
                    continue
                if link:
                    links.append(link)
                    break
            else:
                if words[0].lower() not in {*CELLS["and"], "&", "+"}:
                    return None
            words = words[count:]
        return links

    def _run_together(self, piece: str) -> list[Document] | None:
        """Single letters with nothing between them, where no other split fits."""
        if not piece.isalpha() or len(set(piece)) < len(piece) or not set(piece) <= self._ids:
            return None
        spans = (
            piece[start:end]
            for start in range(len(piece))
            for end in range(start + 2, len(piece) + 1)
        )
        if other := next((span for span in spans if span in self._ids), None):
            raise CellError(
                f"{shown(piece)} can be split in more than one way, "
                f"as {shown(other)} is an id too: add commas"
            )
        return [{"id": letter} for letter in piece]


def _loose(text: str) -> str:
    """Spreadsheets drop leading zeros and add ".0"; people vary case and spacing."""
    number = re.fullmatch(r"0*(\d+)(?:\.0)?", text)
    return number[1] if number else " ".join(text.casefold().split())

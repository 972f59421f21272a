"""Reads CSV and TSV text, whatever its delimiter and line ends."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from formats.document.faults import TooLargeError, UnreadableError
from formats.readers.sheets.grid import Row, Sheet, tidy

_DELIMITERS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_EXCEL_TEXT = re.compile(r'="(.*)"')
_SAMPLE_ROWS = 60


def read_delimited(
    text: str, most_rows: int, most_cells: int, score: Callable[[Sheet], int]
) -> Sheet:
    """The delimiter is the declared one, or that under which `score` finds the best header."""
    if "\0" in text.rstrip("\0"):
        raise UnreadableError("the file is not text, JSON or an XLSX workbook")
    text = text.rstrip("\0\x1a")
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
        if delimiter == '"':
            raise UnreadableError("the sep= line must not name the quotation mark")
    else:
        head = text[:200_000]
        delimiter = max(_DELIMITERS, key=lambda own: (score(_sample(head, own)), head.count(own)))
    if text.count(delimiter) > most_cells:
        raise TooLargeError(f"the file has more than {most_cells:,} cells")
    rows = list(islice(_rows(text, delimiter), most_rows + 1))
    if len(rows) > most_rows:
        raise TooLargeError(f"the file has more than {most_rows:,} rows")
    return Sheet(None, rows, delimiter)


def _sample(text: str, delimiter: str) -> Sheet:
    rows: list[Row] = []
    with suppress(UnreadableError):
        rows.extend(islice(_rows(text, delimiter), _SAMPLE_ROWS))
    return Sheet(None, rows, delimiter)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    # Spaces after a closing quote are harmless, but the strict reader would refuse them.
    text = re.sub(f'" +(?={re.escape(delimiter)}|\r|\n|$)', '"', text.replace("\r\r\n", "\n"))
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if any(texts := [_plain(tidy(cell)) for cell in cells]):
                yield Row(number, list(texts))
    except csv.Error as error:
        raise UnreadableError(
            f"row {number + 1} has a quotation mark that is not closed or not doubled ({error})"
        ) from None


def _plain(cell: str) -> str:
    """Exports write ="0010" to make Excel keep the zeros."""
    guarded = cell.startswith("=") and _EXCEL_TEXT.fullmatch(cell)
    return guarded[1] if guarded else cell

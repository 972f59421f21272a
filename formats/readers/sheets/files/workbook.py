"""Reads an XLSX workbook's sheets, with the values that its formulas last had."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from itertools import repeat
from typing import Any
from zipfile import ZipFile

import openpyxl
from openpyxl.utils import column_index_from_string

from formats.document.faults import (
    RefusalError,
    TooLargeError,
    UnreadableError,
    UnsupportedTypeError,
)
from formats.readers.sheets.grid import Broken, Cell, Labelled, Row, Sheet, tidy

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_CELL = re.compile(rb"<(?:\w+:)?(?:c|si|row|xf)[ >/]")
_ESCAPE = re.compile(r"_x(00[0-9A-F]{2})_")
_LITERAL = re.compile(r'[_*].|"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*]|\[[^]]*]|([$€£¥₹])')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_MOST_MERGED = 500_000
_UNCALCULATED = Broken(
    "has a formula with no saved value: "
    "open the workbook in a spreadsheet program and save it again"
)


def read_workbook(raw: bytes, most_bytes: int, most_rows: int, most_cells: int) -> list[Sheet]:
    try:
        has_formulas, placeholders = _survey(raw, most_bytes, most_cells)
        # openpyxl warns of every feature that it would not write back.
        with warnings.catch_warnings(action="ignore"):
            return list(_sheets(raw, has_formulas, placeholders, most_rows, most_cells))
    except RefusalError:
        raise
    except Exception as error:
        raise UnreadableError(
            f"the workbook is damaged ({type(error).__name__}): save it again as XLSX"
        ) from None


def _survey(raw: bytes, most_bytes: int, most_cells: int) -> tuple[bool, bool]:
    """Whether there are formulas, and whether their zeros may be mere placeholders."""
    with ZipFile(io.BytesIO(raw)) as archive:
        # A member cannot be read past the size that it declares.
        if sum(member.file_size for member in archive.infolist()) > most_bytes:
            raise TooLargeError(
                f"the workbook unpacks to more than the limit of {most_bytes:,} bytes"
            )
        if "xl/workbook.xml" not in archive.namelist():
            raise UnsupportedTypeError(
                "the archive is not an XLSX workbook: save it as XLSX or CSV"
            )
        formulas, cells = False, 0
        for member in archive.infolist():
            with archive.open(member) as part:
                tail = b""
                while member.filename.endswith(".xml") and (chunk := part.read(2**20)):
                    formulas = formulas or bool(_FORMULA.search(tail + chunk))
                    cells, tail = cells + len(_CELL.findall(chunk)), chunk[-40:]
                    if cells > most_cells:
                        raise TooLargeError(f"the workbook has more than {most_cells:,} cells")
        return formulas, bool(_NEVER_CALCULATED.search(archive.read("xl/workbook.xml")))


def _sheets(
    raw: bytes, has_formulas: bool, placeholders: bool, most_rows: int, most_cells: int
) -> Iterator[Sheet]:
    def opened(data_only: bool) -> Any:
        return closing(
            openpyxl.load_workbook(
                io.BytesIO(raw), read_only=True, data_only=data_only, keep_links=False
            )
        )

    # Empty cells between filled ones cost little, so more of them are allowed.
    room = 10 * most_cells
    with opened(True) as values, opened(not has_formulas) as formulas:
        for sheet, twin in zip(values.worksheets, formulas.worksheets, strict=True):
            # Some writers declare a wrong size, which would cut rows off without a word.
            sheet.reset_dimensions(), twin.reset_dimensions()
            rows: list[Row] = []
            computed: list[tuple[list[Cell], int]] = []
            sources = twin.iter_rows() if has_formulas else repeat(())
            for number, (cells, source) in enumerate(
                zip(sheet.iter_rows(), sources, strict=False), 1
            ):
                if (room := room - len(cells) - 1) < 0 or len(rows) > most_rows:
                    raise TooLargeError(
                        f"the workbook has more than {most_rows:,} rows or {most_cells:,} cells"
                    )
                own = ["" if cell.value is None else _value(cell) for cell in cells]
                for column in (c for c, cell in enumerate(source) if cell.data_type == "f"):
                    computed.append((own, column))
                    if cells[column].value is None and cells[column].data_type != "str":
                        own[column] = _UNCALCULATED
                while own and own[-1] == "":
                    own.pop()
                if own:
                    rows.append(Row(number, own))
            if placeholders and all(own[column : column + 1] == [0] for own, column in computed):
                for own, column in computed:
                    own[column] = _UNCALCULATED
            yield Sheet(
                sheet.title, rows, hidden=sheet.sheet_state != "visible", merged=_merged(sheet)
            )


def _merged(sheet: Any) -> tuple[tuple[int, int, int], ...]:
    """openpyxl does not read these in its streaming mode."""
    found, tail = set[tuple[bytes, bytes, bytes]](), b""
    with sheet._get_source() as part:
        while len(found) < _MOST_MERGED and (chunk := part.read(2**20)):
            found.update(_MERGED.findall(tail + chunk))
            tail = chunk[-60:]
    return tuple(
        (column_index_from_string(column.decode()) - 1, int(first), int(last))
        for column, first, last in sorted(found)
        if first != last
    )


@lru_cache(maxsize=256)
def _label(number_format: str) -> str:
    """The literal text that a format shows beside a positive number."""
    parts = _LITERAL.findall(number_format.partition(";")[0])
    return "".join(map("".join, parts)).strip()


def _value(cell: Any) -> Cell:
    value = cell.value
    if cell.data_type == "e":
        return Broken(f"shows the error {value}")
    if isinstance(value, str):
        return tidy(
            _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value) if "_x" in value else value
        )
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        shape = cell.number_format or ""
        if "%" in shape:
            return f"{value * 100:.15g}%"
        if re.fullmatch("00+", shape) and value == int(value):
            return str(int(value)).zfill(len(shape))
        # Spreadsheets keep 15 digits; the rest is binary noise.
        digits = value if isinstance(value, int) else f"{value:.15g}"
        if label := _label(shape):
            number = Labelled(digits)
            number.label = label
            return number
        return Decimal(digits)
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    return Broken(f"holds the time of day {value}: format it as a number or as text")

"""Builds spreadsheets, and reads them the way an upload does."""

import io

import openpyxl
import pytest

from formats.faults import RefusalError
from formats.limits import Limits
from formats.loading import load_options
from formats.reading import ReadOptions, read_project


def reading(content, limits=None, **options):
    raw = content.encode() if isinstance(content, str) else content
    return read_project(raw, load_options(ReadOptions, options), limits or Limits())


def activities(content, **options):
    return reading(content, **options).case.document["activities"]


def refusal(content, **options):
    """Every message, on one line."""
    with pytest.raises(RefusalError) as caught:
        reading(content, **options)
    return " | ".join(fault.detail for fault in caught.value.faults) or str(caught.value)


def workbook(prepare=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if prepare:
        prepare(book)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()

"""Reads spreadsheets the way an upload does."""

import pytest

from formats.document.checking import load_options
from formats.document.faults import RefusalError
from formats.document.limits import Limits
from formats.project_file import read_project
from formats.readers.options import ReadOptions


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

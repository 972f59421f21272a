"""Turns a view of a result into the bytes of a reply or a file."""

from typing import NamedTuple

from formats.faults import Document
from formats.jsonio import dump
from formats.results.result import Result
from formats.results.views import VIEWS

JSON = "application/json"


class Output(NamedTuple):
    body: bytes
    media_type: str = JSON
    extension: str | None = None
    """Set where a browser should save the output and not show it."""


def render(result: Result, view: str, options: Document) -> Output:
    return Output(dump(VIEWS[view].build(result, options)))

"""Exit codes, and errors that are shown without a traceback."""

import re
from collections.abc import Sequence
from enum import IntEnum

import click

from crashcurve.commands.terminal import printable
from formats.readers.options import ReadOptions


class Exit(IntEnum):
    REFUSED = 1
    USAGE = 2
    UNPROVEN = 3
    SERVICE = 4
    FAILED = 5


class FailureError(click.ClickException):
    def __init__(self, message: str, code: Exit, details: Sequence[str] = ()) -> None:
        super().__init__("\n  ".join(map(printable, (message, *details))))
        self.code = code


def with_flags(message: str) -> str:
    """Where a message names an option, adds its flag."""

    def flagged(found: re.Match[str]) -> str:
        is_option = found[1] in (*ReadOptions._declared_fields, "crash_data")
        return found[0] + f" (--{found[1].replace('_', '-')})" * is_option

    return re.sub(r"\bthe (\w+) option\b", flagged, message)


def refusal(source: str, summary: str, details: Sequence[str]) -> FailureError:
    """`source` is the file's name, if the fault is in a file."""
    heading = f"{len(details)} faults" if len(details) > 1 else with_flags(summary)
    return FailureError(
        f"{source}: {heading}" if source else heading,
        Exit.REFUSED,
        list(map(with_flags, details)) if len(details) > 1 else (),
    )

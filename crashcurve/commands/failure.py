"""Exit codes, and errors that are shown without a traceback."""

from collections.abc import Sequence
from enum import IntEnum

import click

from crashcurve.commands.terminal import printable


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


def refusal(source: str, summary: str, details: Sequence[str]) -> FailureError:
    """`source` is the file's name, if the fault is in a file."""
    heading = f"{len(details)} faults" if len(details) > 1 else summary
    return FailureError(
        f"{source}: {heading}" if source else heading,
        Exit.REFUSED,
        details if len(details) > 1 else (),
    )

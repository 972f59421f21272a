"""Tables and progress bars for a terminal."""

import sys
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

import click

from formats.writers.tables import Table


def printable(text: str) -> str:
    """Users' text cannot move the cursor or recolour the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def table_text(table: Table) -> str:
    lines = [[column.title for column in table.columns], *table.texts()]
    lines = [[printable(cell) for cell in line] for line in lines]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])

    def padded(cell: str, width: int, right: bool) -> str:
        room = " " * (width - _width(cell))
        return room + cell if right else cell + room

    numeric = [column.numeric for column in table.columns]
    return "\n".join("  ".join(map(padded, line, widths, numeric)).rstrip() for line in lines)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        (unicodedata.east_asian_width(c) in "WF") + 1 for c in text if not unicodedata.combining(c)
    )


@contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yields a function that takes the count done. It draws only on a terminal."""
    with click.progressbar(
        length=total,
        label=printable(label),
        file=sys.stderr,
        show_pos=True,
        hidden=not sys.stderr.isatty(),
    ) as bar:
        yield lambda done: bar.update(done - bar.pos)


@contextmanager
def progress_as_told(label: str) -> Iterator[Callable[[int, int], None]]:
    """Like `progress`, for work that tells its total only as it goes."""
    with ExitStack() as stack:
        bar = cache(lambda total: stack.enter_context(progress(label, total)))
        yield lambda done, total: bar(total)(done)

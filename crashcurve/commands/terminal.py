"""Tables and progress bars for a terminal."""

import sys
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from shutil import get_terminal_size

import click

from formats.writers.tables import Table

_USUAL_WIDTH, _SHORTEST_NAME = 120, 16


def printable(text: str) -> str:
    """Users' text cannot move the cursor or recolour the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def table_text(table: Table) -> str:
    return _aligned(table, [[column.title for column in table.columns]])


def fitted_table_text(table: Table, least_needed: Sequence[str]) -> str:
    """Within the terminal's width: names are cut, and then the `least_needed` columns go."""
    room, spare = max(get_terminal_size((_USUAL_WIDTH, 0)).columns, 80), list(least_needed)
    while True:
        titles = ([*own.title.split(" ", 1), ""][:2] for own in table.columns)
        heads = [list(line) for line in zip(*titles, strict=True)]
        widths = _widths([*heads, *table.texts()])
        names = sum(
            width for own, width in zip(table.columns, widths, strict=True) if own.key == "name"
        )
        left = room - (sum(widths) + 2 * len(widths) - 2 - names)
        if left >= min(names, _SHORTEST_NAME) or not spare:
            break
        table = table.without(spare.pop(0))
    rows = [
        {**row, "name": _cut(row["name"] or "", max(left, _SHORTEST_NAME))} for row in table.rows
    ]
    return _aligned(table._replace(rows=rows), heads)


def _cut(text: str, width: int) -> str:
    text = printable(text)
    if _width(text) <= width:
        return text
    text = text[:width]
    while _width(text) >= width:
        text = text[:-1]
    return f"{text}…"


def _widths(lines: list[list[str]]) -> list[int]:
    return [max(_width(printable(cell)) for cell in own) for own in zip(*lines, strict=True)]


def _aligned(table: Table, heads: list[list[str]]) -> str:
    lines = [[printable(cell) for cell in line] for line in (*heads, *table.texts())]
    widths = _widths(lines)
    lines.insert(len(heads), ["-" * width for width in widths])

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

"""Every point's activity durations, page by page, as there can be a billion of them."""

import codecs
from collections.abc import Iterator

from crashcurve.commands.printing import text_of
from crashcurve.library.curve import Curve
from formats.document.jsonio import indented, load

_DURATIONS_PER_PAGE = 300_000


def every_schedule(curve: Curve, form: str) -> Iterator[bytes]:
    """The parts of one table, JSON document or CSV file."""
    total = len(curve.points)
    limit = max(_DURATIONS_PER_PAGE // len(curve.project()["activities"]), 1)
    for after in range(0, total, limit):
        page = curve.view(
            "schedules", after=after, limit=limit, format="csv" if form == "csv" else None
        )
        if form == "csv":
            yield page.removeprefix(codecs.BOM_UTF8).partition(b"\n")[2] if after else page
        elif form == "table":
            yield ("\n" * bool(after) + text_of("schedules", load(page), {}) + "\n").encode()
        else:
            items = indented(page).partition("[\n")[2].rpartition("\n  ]")[0]
            head = f'{{\n  "total": {total},\n  "next": null,\n  "schedules": [\n'
            tail = "\n  ]\n}\n" * (after + limit >= total)
            yield ((",\n" if after else head) + items + tail).encode()

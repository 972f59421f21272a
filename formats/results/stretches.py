"""The crash plan's steps, merged wherever the curve runs straight."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby

from formats.document.faults import Document
from formats.document.numbers import Number


def stretches(steps: list[Document], normal: Number | float) -> Iterator[Document]:
    """Each runs from `project_from` down to `project_duration`, and has its net `changes`."""
    start = normal
    for price, alike in groupby(steps, key=lambda step: step["cost_per_period_saved"]):
        run = list(alike)
        yield {
            "project_from": start,
            "project_duration": run[-1]["duration"],
            "cost_per_period_saved": price,
            "direct_cost": run[-1]["direct_cost"],
            "changes": _net([change for step in run for change in step["changes"]]),
        }
        start = run[-1]["duration"]


def _net(changes: list[Document]) -> list[Document]:
    merged: dict[str, Document] = {}
    for change in changes:
        own = merged.setdefault(change["id"], {**change, "additional_cost": 0})
        own |= {name: change[name] for name in ("duration_to", "mode_to") if name in change}
        own["additional_cost"] += change["additional_cost"]
    for own in merged.values():
        own["shortened_by"] = Decimal(str(own["duration_from"])) - Decimal(str(own["duration_to"]))
    return [
        own
        for own in merged.values()
        if own["shortened_by"] or own.get("mode_from") != own.get("mode_to")
    ]

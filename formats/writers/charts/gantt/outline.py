"""A schedule's activities as a tree of WBS groups, and the rows that are shown of it."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from formats.document.faults import Document

_LEVELS = re.compile(r"\.(?=[^\s.])")
"""A dot before a space ends an abbreviation, and not a level."""
_DEEPEST = 12


class Span(NamedTuple):
    """Days from the start date's midnight, or else periods."""

    start: float
    finish: float


_NOWHERE = Span(0, 0)


@dataclass(eq=False)
class Item:
    """An activity, which has its schedule's `row`, or else a group."""

    label: str
    span: Span = _NOWHERE
    baseline: Span = _NOWHERE
    row: Document | None = None
    is_critical: bool = False
    is_changed: bool = False
    number: int = 0
    """An activity's place in the project, or a group's in the whole outline."""
    code: str = ""
    items: "list[Item]" = field(default_factory=list)


class Line(NamedTuple):
    item: Item
    depth: int
    is_open: bool = False


def outline_of(project: Document, schedule: Document, normal: Document) -> Item:
    titles, root = project.get("wbs_names", {}), Item("")
    groups: dict[tuple[str, ...], Item] = {(): root}

    def group(codes: tuple[str, ...]) -> Item:
        if codes not in groups:
            path = ".".join(codes)
            label = f"{path}  {titles[path]}" if path in titles else _untitled(codes)
            groups[codes] = Item(label, code=codes[-1])
            group(codes[:-1]).items.append(groups[codes])
        return groups[codes]

    start = date.fromisoformat(project["start_date"]) if "finish_date" in schedule else None
    pairs = zip(schedule["activities"], normal["activities"], strict=True)
    for place, (row, old) in enumerate(pairs):
        codes = tuple(_LEVELS.split(row["wbs"], _DEEPEST)) if row.get("wbs") else ()
        label = f"{row['id']}  {row['name'] or ''}".strip()
        is_changed = any(row.get(name) != old.get(name) for name in ("duration", "mode"))
        spans = _span(row, start), _span(old, start)
        group(codes).items.append(Item(label, *spans, row, row["critical"], is_changed, place))
    _settle(root, {id(groups[codes]) for codes in groups if ".".join(codes) in titles})
    for number, line in enumerate(own for own in lines_of(root) if own.item.row is None):
        line.item.number = number
    return root


def _untitled(codes: tuple[str, ...]) -> str:
    return ".".join(codes) if codes[-1].isdecimal() else codes[-1]


def _span(row: Document, origin: date | None) -> Span:
    if origin is None:
        return Span(row["early_start"], row["early_finish"])
    first, last = (
        (date.fromisoformat(row[f"early_{end}_date"]) - origin).days for end in ("start", "finish")
    )
    if row["duration"]:
        return Span(first, last + 1)
    is_morning = row.get("milestone") == "start" or not row["early_finish"]
    return Span(last + (not is_morning), last + (not is_morning))


def _settle(group: Item, titled: set[int]) -> None:
    """Sorts its items and spans them. A code that only one activity has is no group."""
    for place, own in enumerate(group.items):
        if own.row is None:
            _settle(own, titled)
            if len(own.items) == 1 and own.code.isdecimal() and id(own) not in titled:
                group.items[place] = own.items[0]
                own.items[0].code = own.code
    numbered = all(own.code.isdecimal() for own in group.items if own.row is None)
    group.items.sort(key=lambda own: (own.code.zfill(12) if numbered else "", own.baseline))
    for name in ("span", "baseline"):
        starts, finishes = zip(*(getattr(own, name) for own in group.items), strict=True)
        setattr(group, name, Span(min(starts), max(finishes)))
    group.is_critical = any(own.is_critical for own in group.items)


def filter_of(only: str, search: str) -> Callable[[Item], bool]:
    """`only` is all, critical, changed or shortened; `search` looks in ids and names."""

    def fits(item: Item) -> bool:
        assert item.row is not None
        kinds = {
            "critical": item.is_critical,
            "changed": item.is_changed,
            "shortened": bool(item.row["shortened_by"]),
        }
        text = f"{item.row['id']} {item.row['name'] or ''}"
        return kinds.get(only, True) and search.lower() in text.lower()

    return fits


def lines_of(
    group: Item,
    fits: Callable[[Item], bool] = lambda _: True,
    levels: int | None = None,
    toggled: Collection[int] = (),
    depth: int = 0,
) -> Iterator[Line]:
    """The first `levels` of groups are open, and those that are `toggled` the other way."""
    for item in group.items:
        if item.row is not None:
            yield from [Line(item, depth)] if fits(item) else ()
        elif inner := list(lines_of(item, fits, levels, toggled, depth + 1)):
            is_open = (levels is None or depth < levels) != (item.number in toggled)
            yield Line(item, depth, is_open)
            yield from inner if is_open else ()

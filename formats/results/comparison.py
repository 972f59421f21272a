"""Several curves side by side, and how each differs from the first."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from formats.document.faults import Document, refuse, shown
from formats.results.wording import amount, span, unit_name, when

MOST_COMPARED = 8
_MOST_LISTED = 1000
_CLOCK = ("start_date", "calendar", "time_unit")
_DATES = {"working_days": False}
_OF_CURVE = (
    *("currency", "time_unit", "working_days", "normal_duration", "crash_duration"),
    *("due", "due_date", "optimum", "optimum_proven", "optimum_holds", "points"),
)


class Compared(NamedTuple):
    """Its project, its curve, and its schedule at the optimum, as exact documents."""

    id: str
    name: str | None
    project: Document
    curve: Document
    schedule: Document


def check_count(count: int) -> None:
    if not 2 <= count <= MOST_COMPARED:
        raise refuse("/sweeps", f"a comparison takes 2 to {MOST_COMPARED} sweeps, not {count}")


def comparison_document(sweeps: Sequence[Compared]) -> Document:
    check_count(len(sweeps))
    first, *others = sweeps
    return {
        "sweeps": [
            {"id": own.id, "name": own.name}
            | {name: own.curve[name] for name in _OF_CURVE if name in own.curve}
            for own in sweeps
        ],
        "differences": [_differences(first, own) for own in others],
        "warnings": [note for own in others for note in _mismatches(first, own)],
    }


def _mismatches(first: Compared, other: Compared) -> Iterator[str]:
    units = [(own.curve["currency"], unit_name(own.curve)) for own in (first, other)]
    for one, another in zip(*units, strict=True):
        if one and another and one != another:
            yield (
                f"{shown(other.name or other.id)} is in {another} and the first in {one}: "
                "nothing is converted"
            )


def _differences(first: Compared, other: Compared) -> Document:
    inputs = list(_changed(_keyed(first.project), _keyed(other.project), ()))
    plan = list(_replanned(first.schedule, other.schedule))
    old, new = first.curve["optimum"], other.curve["optimum"]
    change = {name: new[name] - old[name] for name in ("duration", "direct_cost", "total_cost")}
    return {
        "id": other.id,
        "name": other.name,
        "summary": _summary(first, other, change),
        **{f"{name}_change": _plain(value) for name, value in change.items()},
        "input": inputs[:_MOST_LISTED],
        "input_count": len(inputs),
        "schedule": plan[:_MOST_LISTED],
        "schedule_count": len(plan),
    }


def _summary(first: Compared, other: Compared, change: Document) -> str:
    curve, time, cost = other.curve, change["duration"], change["total_cost"]
    best = f"Its best duration is {when(curve, curve['optimum'])}"
    if any(_mismatches(first, other)):
        return f"{best}, and costs {amount(curve, curve['optimum']['total_cost'])} in all."
    length = span(curve, _plain(abs(time)))
    dates = [own.curve["optimum"].get("finish_date") for own in (first, other)]
    if all(dates) and any(first.project.get(own) != other.project.get(own) for own in _CLOCK):
        # A shorter duration may then end later.
        days = (date.fromisoformat(dates[1]) - date.fromisoformat(dates[0])).days
        moved = f"{span(_DATES, abs(days))} {'later' if days > 0 else 'sooner'}"
        sooner = f"{length} {'longer' if time > 0 else 'shorter'}" if time else "as long as before"
        sooner += f", ends {moved if days else 'on the same date'}"
    else:
        sooner = f"{length} {'later' if time > 0 else 'sooner'}" if time else "as before"
    dearer = f"{amount(curve, abs(cost))} {'more' if cost > 0 else 'less'}"
    return f"{best}, {sooner}, and costs {dearer if cost else 'the same'} in all."


def _plain(number: int | Decimal) -> int | Decimal:
    return int(number) if number == int(number) else Decimal(str(number).rstrip("0"))


def _keyed(project: Document) -> Document:
    """With lists keyed by what names their items, so that their order does not count."""

    def by_id(owner: Document) -> Document:
        return {**owner, "activities": {own["id"]: own for own in owner.get("activities", ())}}

    keyed = by_id(project)
    keyed["progress"] = by_id(project.get("progress", {}))
    keyed["links"] = {}
    for link in project.get("links", ()):
        name = f"{link['predecessor']} → {link['successor']} {link.get('type', 'FS')}"
        while name in keyed["links"]:
            name += " again"
        keyed["links"][name] = link
    return keyed


def _changed(old: Document, new: Document, path: tuple[str, ...]) -> Iterator[Document]:
    for name in old | new:
        before, after, within = old.get(name), new.get(name), (*path, name)
        if before == after:
            continue
        is_whole = path in (("activities",), ("links",)) and None in (before, after)
        if not is_whole and all(isinstance(own, dict | None) for own in (before, after)):
            yield from _changed(before or {}, after or {}, within)
        else:
            yield {**_subject(within), "from": before, "to": after}


def _subject(path: tuple[str, ...]) -> Document:
    if path[0] == "activities":
        return {"activity": path[1], "field": ".".join(path[2:]) or "activity"}
    if path[:2] == ("progress", "activities"):
        return {"activity": path[2], "field": ".".join(("progress", *path[3:]))}
    return {"activity": None, "field": ".".join(path)}


def _replanned(old: Document, new: Document) -> Iterator[Document]:
    """The activities that take another time or mode, or that only one schedule has."""
    before, after = ({row["id"]: row for row in own["activities"]} for own in (old, new))
    for key, named in (before | after).items():
        sides = {"from": before.get(key, {}), "to": after.get(key, {})}
        if any(sides["from"].get(name) != sides["to"].get(name) for name in ("duration", "mode")):
            names = ("duration", "cost", *["mode"] * any("mode" in row for row in sides.values()))
            figures = {f"{name}_{end}": sides[end].get(name) for name in names for end in sides}
            yield {"id": key, "name": named["name"], **figures}

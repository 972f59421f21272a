"""Resolves a document's ids, predecessors, links or arrows into links between events."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from engine.model.ordering import cycles
from engine.model.units import Ints
from formats.document.checking import Path, fault_at
from formats.document.faults import MOST_FAULTS, Document, Fault, shown
from formats.document.numbers import periods, ticks

_ENDS = {"FS": (1, 0), "SS": (0, 0), "FF": (1, 1), "SF": (0, 1), None: (1, 0)}
_MOST_CYCLES = 20
_LONGEST_CHAIN = 200


class Wiring(NamedTuple):
    tail: Ints
    head: Ints
    lag: Ints
    node_ids: tuple[str, ...]
    faults: list[Fault]


def link_type(tail: int, head: int) -> str:
    return "SF"[tail & 1] + "SF"[head & 1]


def link_label(tail: int, head: int, lag: int) -> str:
    """Such as SS+2, and empty for a plain finish-to-start link."""
    label = link_type(tail, head) + (f"{periods(lag):+}" if lag else "")
    return "" if label == "FS" else label


def chain_of(ids: list[str]) -> str:
    names = [shown(name) for name in ids]
    if len(names) > _LONGEST_CHAIN:
        half = _LONGEST_CHAIN // 2
        names[half:-half] = [f"… {len(names) - _LONGEST_CHAIN:,} more …"]
    return " → ".join(names)


def wire(document: Document) -> Wiring:
    """Works on a partly valid document too, passing over what has been faulted already."""
    activities = [activity or {} for activity in document.get("activities") or ()]
    faults: list[Fault] = []

    def fault(path: Path, message: str, within: str = "") -> None:
        if len(faults) < MOST_FAULTS:
            pointer, detail, _ = fault_at(document, path, message)
            faults.append(Fault(pointer + within, detail))

    index: dict[str | None, int] = {}
    for place, activity in enumerate(activities):
        name = activity.get("id")
        if index.setdefault(name, place) != place and name is not None:
            fault(
                ("activities", place, "id"),
                f"is a duplicate: activity number {index[name] + 1} has it too",
            )
    index.pop(None, None)

    rows: list[tuple[int, int, int]] = []
    nodes: dict[str, int] = {}
    arrows = any("from" in activity or "to" in activity for activity in activities)
    for place, activity in enumerate(activities):
        for entry, link in enumerate(activity.get("predecessors") or ()):
            if type(link) is str and link in index:
                rows.append((2 * index[link] + 1, 2 * place, 0))
                continue
            given = link if isinstance(link, dict) else {"id": link}
            if given.get("id") in index:
                rows.append(_row(index[given["id"]], place, given))
            elif given.get("id") is not None:
                unknown = f"has the unknown predecessor {shown(given['id'])}"
                fault(("activities", place), unknown, f"/predecessors/{entry}")
        if not arrows or not activity:
            continue
        if activity.get("predecessors"):
            mixed = "cannot be mixed with the arrow form (from, to): use one form throughout"
            fault(("activities", place, "predecessors"), mixed)
        elif absent := [end for end in ("from", "to") if end not in activity]:
            needed = "is missing: in an arrow network every activity needs from and to"
            fault(("activities", place, absent[0]), needed)
        elif activity["from"] is not None and activity["to"] is not None:
            leaves, enters = (
                2 * nodes.setdefault(activity[end], len(activities) + len(nodes))
                for end in ("from", "to")
            )
            rows += [(leaves + 1, 2 * place, 0), (2 * place + 1, enters, 0)]

    if arrows and document.get("links"):
        fault(("links",), "cannot be mixed with the arrow form (from, to): use one form throughout")
    for place, link in enumerate(document.get("links") or ()):
        ends = {end: (link or {}).get(end) for end in ("predecessor", "successor")}
        if ends["predecessor"] in index and ends["successor"] in index:
            rows.append(_row(index[ends["predecessor"]], index[ends["successor"]], link))
        for end, name in ends.items():
            if name is not None and name not in index and activities:
                fault(("links", place, end), f"{shown(name)} is an unknown activity")

    tail, head, lag = np.array(rows, dtype=np.int64).reshape(-1, 3).T.copy()
    return Wiring(tail, head, lag, tuple(nodes), faults)


def cycle_faults(document: Document, wiring: Wiring) -> list[Fault]:
    activities = document.get("activities") or ()
    size = len(activities) + len(wiring.node_ids)
    faults = []
    for cycle in cycles(size, wiring.tail >> 1, wiring.head >> 1)[:_MOST_CYCLES]:
        members = [member for member in cycle if member < len(activities)]
        ring = chain_of([activities[member].get("id") for member in (*members, members[0])])
        faults.append(fault_at(document, ("activities", members[0]), f"is in a cycle: {ring}"))
    return faults


def _row(predecessor: int, successor: int, link: Document) -> tuple[int, int, int]:
    from_finish, to_finish = _ENDS[link.get("type")]
    return 2 * predecessor + from_finish, 2 * successor + to_finish, ticks(link.get("lag") or 0)


def link_records(document: Any) -> list[Document]:
    """In the order of the network's links. A bare id stands for a link with no lag."""

    def listed() -> Iterator[object]:
        for activity in document.get("activities") or ():
            yield from (activity or {}).get("predecessors") or ()
        yield from document.get("links") or ()

    return [link if isinstance(link, dict) else {} for link in listed()]

"""Passes on the links of rows that are no activities: summaries and inactive tasks."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from formats.document.faults import Fault, listed, refuse
from formats.readers.sheets.assembly.outline import Outline
from formats.readers.sheets.grid import is_one_of
from formats.readers.sheets.records import Link, Record


def inactive_among(rows: list[Record], outline: Outline, warnings: list[str]) -> set[Record]:
    def is_inactive(record: Record) -> bool:
        values = record.values
        is_dropped = "status" in values and is_one_of(values["status"], "dropped")
        return values.get("active") is False or values.get("inactive") or is_dropped

    marked = [own for own in rows if is_inactive(own)]
    if marked:
        warnings.append(
            "these are inactive and were left out, so what follows them waits for what they "
            f"wait for: {listed([own.key for own in marked], 20)}"
        )
    return {*marked, *(task for own in marked for task in outline.under.get(own, ()))}


def past_summaries(
    links: list[Link], outline: Outline, faults: list[Fault], most: int
) -> list[Link]:
    """A link to a summary holds for all its tasks, and one from its finish waits for them all.

    One from its start counts from its first tasks. Links that others imply are not added.
    """
    by_key = {own.key: own for own in outline.under}
    if not any(own.predecessor in by_key or own.successor in by_key for own in links):
        return links
    ends = _Ends(links, outline)
    passed: list[Link] = []
    for link in links:
        before, after = by_key.get(link.predecessor), by_key.get(link.successor)
        if before is None and after is None:
            passed.append(link)
            continue
        kind = link.details.get("type", "FS")
        firsts = [own.key for own in ends.of(before, kind[0])] if before else [link.predecessor]
        seconds = ends.of(after, "S" if kind[1] == "S" else "") if after else [link.owner]
        if (before and link.successor in ends.keys(before)) or (
            after and link.predecessor in ends.keys(after)
        ):
            faults.append(link.origin.fault("links a summary with one of its own tasks"))
            continue
        _check_count(len(passed) + len(firsts) * len(seconds), most)
        for first, second in product(firsts, seconds):
            key = second.key if second else link.successor
            passed.append(link._replace(predecessor=first, successor=key, owner=second))
    return passed


def past_inactive(links: list[Link], inactive: set[Record], most: int) -> list[Link]:
    """As if each of them took no time."""
    keys = {own.key for own in inactive}
    if not keys:
        return links
    into: dict[str, list[Link]] = defaultdict(list)
    for link in (own for own in links if own.successor in keys):
        into[link.successor].append(link)
    passed: dict[object, Link] = {}
    steps = 0
    for link in (own for own in links if own.successor not in keys):
        for bridged in _bridges(link, into, keys):
            _check_count(steps := steps + 1, 4 * most)
            if bridged.predecessor not in keys:
                passed.setdefault((*bridged[:2], *sorted(bridged.details.items())), bridged)
    return list(passed.values())


def _bridges(link: Link, into: dict[str, list[Link]], keys: set[str]) -> Iterator[Link]:
    waiting, seen = [link], set[object]()
    while waiting:
        yield (last := waiting.pop())
        for earlier in into.get(last.predecessor, ()) if last.predecessor in keys else ():
            kind = earlier.details.get("type", "FS")[0] + last.details.get("type", "FS")[1]
            lag = (earlier.details.get("lag") or 0) + (last.details.get("lag") or 0)
            if (earlier.predecessor, kind, lag) not in seen:
                seen.add((earlier.predecessor, kind, lag))
                details = {
                    **({"type": kind} if kind != "FS" else {}),
                    **({"lag": lag} if lag else {}),
                }
                waiting.append(last._replace(predecessor=earlier.predecessor, details=details))


def _check_count(count: int, most: int) -> None:
    if count > most:
        raise refuse(
            "/links",
            f"the links of summaries and inactive tasks come to more than the limit of {most:,}: "
            "link them through a milestone",
        )


class _Ends:
    """The tasks with which a summary starts, and those with which it finishes."""

    def __init__(self, links: list[Link], outline: Outline) -> None:
        self._outline = outline
        self._keys: dict[Record, set[str]] = {}
        self._found: dict[tuple[Record, str], list[Record]] = {}
        # For each end, the rows that keep a row's own from being the outermost.
        self._beyond: dict[str, dict[str, list[str]]] = {
            "S": defaultdict(list),
            "F": defaultdict(list),
        }
        for link in (own for own in links if (own.details.get("lag") or 0) >= 0):
            kind = link.details.get("type", "FS")
            if kind[1] == "S":
                self._beyond["S"][link.successor].append(link.predecessor)
            if kind[0] == "F":
                self._beyond["F"][link.predecessor].append(link.successor)

    def keys(self, summary: Record) -> set[str]:
        if summary not in self._keys:
            self._keys[summary] = {own.key for own in self._outline.under[summary]}
        return self._keys[summary]

    def of(self, summary: Record, end: str) -> list[Record]:
        """`end` is S or F; without one, all of its tasks."""
        if (summary, end) not in self._found:
            under, beyond, inside = (
                self._outline.under,
                self._beyond.get(end, {}),
                self.keys(summary),
            )
            inner = [own for own in under[summary] if inside.intersection(beyond.get(own.key, ()))]
            skipped = {*inner, *(task for own in inner for task in under.get(own, ()))}
            self._found[summary, end] = [
                own for own in under[summary] if own not in under and own not in skipped
            ]
        return self._found[summary, end]

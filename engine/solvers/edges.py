"""A project as edges between events, each asking for a least time from its tail to its head."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from engine.model.project import Project
from engine.model.units import NEVER, Flags, Ints


class Kind(IntEnum):
    """Why an edge exists. Those up to `END` point forward in time and form no cycle."""

    ACTIVITY = 0
    LINK = 1
    NOT_BEFORE = 2
    FINISH_AFTER = 3
    END = 4
    NO_STRETCH = 5
    FINISH_BY = 6
    STARTED = 7


@dataclass(frozen=True, eq=False)
class Edges:
    """Edge `i` is activity `i` at its longest. `item` is an edge's activity or link."""

    tail: Ints
    head: Ints
    length: Ints
    kind: Ints
    item: Ints
    origin: int
    end: int


def edges_of(project: Project) -> Edges:
    """All of the project's constraints, less those that the links plainly imply."""
    network, size = project.network, project.network.size
    origin, end = 2 * size, 2 * size + 1
    start = 2 * np.arange(size)
    finish = start + 1

    first, last = np.ones(size, dtype=bool), np.ones(size, dtype=bool)
    onward = network.lag >= 0
    first[network.head[onward & (network.head & 1 == 0)] >> 1] = False
    last[network.tail[onward & (network.tail & 1 == 1)] >> 1] = False

    def some(kind: Kind, chosen: Flags, *columns: Ints | int) -> list[Ints]:
        items = np.flatnonzero(chosen)
        return [
            np.full(len(items), column) if isinstance(column, int) else column[items]
            for column in (*columns, int(kind))
        ] + [items]

    releases = first | (network.not_before > 0) | network.started
    parts = [
        some(Kind.ACTIVITY, np.ones(size, dtype=bool), start, finish, project.longest),
        some(Kind.LINK, np.ones_like(onward), network.tail, network.head, network.lag),
        some(Kind.NOT_BEFORE, releases, origin, start, network.not_before),
        some(Kind.FINISH_AFTER, network.finish_after > 0, origin, finish, network.finish_after),
        some(Kind.END, last, finish, end, 0),
        some(Kind.NO_STRETCH, network.reversible, finish, start, -project.longest),
        some(Kind.FINISH_BY, network.finish_by < NEVER, finish, origin, -network.finish_by),
        some(
            Kind.STARTED, network.started & network.reversible, start, origin, -network.not_before
        ),
    ]
    tail, head, length, kind, item = (np.concatenate(part) for part in zip(*parts, strict=True))
    return Edges(tail, head, length, kind, item, origin, end)


def can_bind(project: Project, edges: Edges, shortest_end: int) -> Flags:
    """The edges on a path that some choice of durations makes too long for `shortest_end`."""
    network = project.network
    if (edges.kind == Kind.STARTED).any():
        return np.ones(len(edges.tail), dtype=bool)
    plain = not project.choices and not network.finish_is_held.any()
    early = project.normal_times if plain else network.earliest(project.longest, project.shortest)
    late = network.latest(project.longest, project.shortest, shortest_end)
    length = edges.length.copy()
    backward = edges.kind == Kind.NO_STRETCH
    length[backward] = -project.shortest[edges.item[backward]]
    reach = np.append(early, (0, 0))[edges.tail] + length
    return np.asarray(reach > np.append(late, (0, shortest_end))[edges.head])

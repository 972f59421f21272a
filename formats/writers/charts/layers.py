"""Lays a network out from left to right, in Sugiyama's manner."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

_SWEEPS = 12
_BEND_HEIGHT = 0.3
"""The room for a line that passes through a column, where a vertex takes 1."""


class Placement(NamedTuple):
    """Columns and heights of the vertices, then of the bends that long edges were given."""

    column: list[int]
    height: list[float]
    routes: dict[tuple[int, int], list[int]]


def place(order: list[int], edges: list[tuple[int, int]], sizes: list[float]) -> Placement:
    """`order` puts predecessors first."""
    column, rank = [0] * len(order), {vertex: at for at, vertex in enumerate(order)}
    for tail, head in sorted(edges, key=lambda edge: rank[edge[0]]):
        column[head] = max(column[head], column[tail] + 1)
    routes, sizes = {}, list(sizes)
    neighbours: tuple[dict[int, list[int]], ...] = defaultdict(list), defaultdict(list)
    for tail, head in edges:
        passed = range(column[tail] + 1, column[head])
        routes[tail, head] = route = [tail, *range(len(column), len(column) + len(passed)), head]
        column += passed
        sizes += [_BEND_HEIGHT] * len(passed)
        for before, after in pairwise(route):
            neighbours[0][after].append(before)
            neighbours[1][before].append(after)
    layers: list[list[int]] = [[] for _ in range(max(column) + 1)]
    for vertex, number in enumerate(column):
        layers[number].append(vertex)

    height = [0.0] * len(column)
    for sweep in range(_SWEEPS + 1):
        side = neighbours[sweep % 2]
        for layer in reversed(layers) if sweep % 2 else layers:
            wanted = {
                v: sum(height[n] for n in side[v]) / len(side[v]) if side[v] else height[v]
                for v in layer
            }
            layer.sort(key=wanted.__getitem__)
            for vertex, own in zip(
                layer, _spread([wanted[v] for v in layer], [sizes[v] for v in layer]), strict=True
            ):
                height[vertex] = own
    top = min(own - size / 2 for own, size in zip(height, sizes, strict=True))
    return Placement(column, [own - top for own in height], routes)


def _spread(wanted: list[float], sizes: list[float]) -> list[float]:
    """The heights nearest to those wanted that do not overlap (pool adjacent violators)."""
    offsets = [0.0]
    for upper, lower in pairwise(sizes):
        offsets.append(offsets[-1] + (upper + lower) / 2)
    pools: list[tuple[float, int]] = []
    for own, offset in zip(wanted, offsets, strict=True):
        total, count = own - offset, 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            total, count = total + pools[-1][0], count + pools.pop()[1]
        pools.append((total, count))
    levels = [total / count for total, count in pools for _ in range(count)]
    return [level + offset for level, offset in zip(levels, offsets, strict=True)]

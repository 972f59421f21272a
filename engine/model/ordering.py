"""Topological order and cycles, without recursion."""

import numpy as np

from engine.model.units import Ints


def neighbours(size: int, sources: Ints, targets: Ints) -> list[list[int]]:
    """For each of `size` nodes, the targets of the pairs that have it as source."""
    lists: list[list[int]] = [[] for _ in range(size)]
    for source, target in zip(sources.tolist(), targets.tolist(), strict=True):
        lists[source].append(target)
    return lists


def topological_rank(size: int, predecessors: Ints, successors: Ints) -> Ints:
    """Each node's place in an order with predecessors first (Kahn's algorithm)."""
    rank = np.arange(size)
    if (predecessors < successors).all():
        return rank
    following = neighbours(size, predecessors, successors)
    waiting = np.bincount(successors, minlength=size).tolist()
    order = [node for node in range(size) if not waiting[node]]
    for node in order:
        for successor in following[node]:
            waiting[successor] -= 1
            if not waiting[successor]:
                order.append(successor)
    if len(order) < size:
        raise ValueError("the network has a cycle")
    rank[order] = np.arange(size)
    return rank


def cycles(size: int, predecessors: Ints, successors: Ints) -> list[list[int]]:
    """Cycles that share no node, each in link order. Empty only if the network has none."""
    if (predecessors < successors).all():
        return []
    following = [iter(nodes) for nodes in neighbours(size, predecessors, successors)]
    done = [False] * size
    found = []
    for root in range(size):
        path, place = [root], {root: 0}
        while path and not done[root]:
            node = next(following[path[-1]], None)
            if node is not None and done[node]:
                continue
            if node is not None and node not in place:
                place[node] = len(path)
                path.append(node)
                continue
            cut = len(path) - 1 if node is None else place[node]
            if node is not None:
                found.append(path[cut:])
            for left in path[cut:]:
                done[left] = True
                del place[left]
            del path[cut:]
    return found

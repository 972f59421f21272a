"""Retained logic: work that went ahead out of sequence still waits for what it jumped."""

from typing import NamedTuple

import numpy as np

from engine.model.network import Network
from engine.model.ordering import neighbours
from engine.model.units import Flags, Ints


class Retained(NamedTuple):
    """Each of the plan's `links` is kept, or copied, with a new `head` and an `offset`."""

    links: Ints
    head: Ints
    offset: Ints


def retained_links(network: Network, happened: Flags, elapsed: Ints) -> Retained:
    """A running activity's remaining work comes `elapsed` after its start.

    A finished activity passes what it still waits for on to its successors, at no length.
    """
    into = neighbours(network.size, network.head >> 1, np.arange(len(network.head)))
    tails, heads = network.tail.tolist(), network.head.tolist()
    awaited: dict[int, set[int]] = {}
    rows = set[tuple[int, int, int]]()
    for activity in np.argsort(network.rank).tolist():
        for link in into[activity]:
            tail, head = tails[link], heads[link]
            open_links = awaited.get(tail >> 1, set()) if happened[tail] else {link}
            if happened[2 * activity + 1]:
                awaited.setdefault(activity, set()).update(open_links)
            elif happened[head] or happened[tail]:
                offset = -int(elapsed[activity]) if happened[head] else 0
                rows.update((own, head, offset) for own in open_links)
    return Retained(*np.array(sorted(rows), dtype=np.int64).reshape(-1, 3).T)

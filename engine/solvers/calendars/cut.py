"""The minimum cut of a graph, in exact arithmetic, by SciPy's maximum flow (Dinic's algorithm)."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from engine.errors import SolverFaultError
from engine.model.integers import Whole
from engine.model.units import Flags, Ints

SOURCE, SINK = 0, 1
_MOST = 2**30 - 1
"""SciPy counts in int32, so large capacities are routed some bits at a time."""
_FIRST_BITS = 20


class Graph(NamedTuple):
    """`capacity` is for the first arcs. The others cannot be cut."""

    nodes: int
    tail: Ints
    head: Ints
    capacity: Whole


def source_side(graph: Graph) -> Flags | None:
    """The largest set of nodes that a cheapest cut leaves with the source, if there is a cut."""
    nodes, soft = graph.nodes, len(graph.capacity)
    if _reach_sink(nodes, graph.tail[soft:], graph.head[soft:])[SOURCE]:
        return None
    tail, head, capacity = _paired(graph)
    starts = tail.searchsorted(np.arange(nodes + 1))
    left = capacity.copy()
    shift = max(int(graph.capacity.max(initial=0)).bit_length() - _FIRST_BITS, 0)
    while True:
        offered = np.minimum(left >> shift, _MOST).astype(np.int32)
        matrix = csr_array((offered, head.astype(np.int32), starts.astype(np.int32)), (nodes,) * 2)
        flow = maximum_flow(matrix, SOURCE, SINK).flow
        if not np.array_equal(flow.indices, head):
            raise SolverFaultError("the cut solver returned its arcs in another order")
        left -= flow.data.astype(left.dtype) << shift
        is_open = np.asarray(left >> shift > 0)
        beyond = _reach_sink(nodes, tail[is_open], head[is_open])
        if beyond[SOURCE]:
            continue
        if not shift:
            _check(nodes, tail, capacity - left, left)
            return ~beyond
        unrouted = int(left[~beyond[tail] & beyond[head]].sum())
        shift = max(min(shift - 1, unrouted.bit_length() - _MOST.bit_length() + 1), 0)


def _paired(graph: Graph) -> tuple[Ints, Ints, Whole]:
    """Sorted, with parallel arcs joined, and with an arc back beside each."""
    nodes, soft, count = graph.nodes, len(graph.capacity), len(graph.tail)
    keys = np.concatenate((graph.tail * nodes + graph.head, graph.head * nodes + graph.tail))
    keys, place = np.unique(keys, return_inverse=True)
    unlimited = 2 * int(graph.capacity.sum(dtype=float)) + 2
    capacity = np.zeros(len(keys), np.int64 if unlimited < 2**61 else object)
    np.add.at(capacity, place[:soft], graph.capacity.astype(capacity.dtype))
    capacity[place[soft:count]] = unlimited
    return keys // nodes, keys % nodes, capacity


def _reach_sink(nodes: int, tail: Ints, head: Ints) -> Flags:
    backward = csr_array((np.ones(len(tail)), (head, tail)), (nodes, nodes))
    reached = np.zeros(nodes, dtype=bool)
    reached[breadth_first_order(backward, SINK, return_predecessors=False)] = True
    return reached


def _check(nodes: int, tail: Ints, flow: Whole, left: Whole) -> None:
    """A balanced flow within its capacities that fills a cut proves that cut cheapest."""
    balance = np.zeros(nodes, dtype=flow.dtype)
    np.add.at(balance, tail, flow)
    if (balance[SINK + 1 :] != 0).any() or balance.sum() or (left < 0).any():
        raise SolverFaultError("the cut solver's answer was rejected: its flow is not a flow")

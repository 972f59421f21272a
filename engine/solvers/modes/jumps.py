"""Local repair of many schedules at once, by jump moves (Veksler).

In a move, every event either stays or jumps by the same time. A minimum cut finds the best such
set of events. Where an activity's costs would not fit a cut, its dearer change is overstated, so
no move makes a schedule worse.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from engine.model.network import Network
from engine.model.units import Flags, Floats, Ints
from engine.solvers.modes.menu import Menu

_UNCUT = 2**29
"""SciPy's capacities are 32-bit. All the finite ones of a schedule together stay below this."""


def jumped(network: Network, menu: Menu, times: Ints, ends: Ints, jump: int, widest: bool) -> Ints:
    """Each column of event `times` after its best move, with as few events or the `widest` set."""
    windows = times[1::2] - times[0::2]
    now = menu.costs(windows)
    finish_alone, start_alone = (menu.costs(windows + way * jump) - now for way in (1, -1))
    pull, on_start, on_finish = _split(*_scaled(finish_alone, start_alone))

    weights = np.empty(times.shape, np.int64)
    weights[0::2], weights[1::2] = -pull, pull
    weights[_is_barred(network, times + jump, ends)] = _UNCUT
    nodes = np.arange(times.size, dtype=np.int32).reshape(times.shape)
    source, sink = times.size, times.size + 1
    is_tight = times[network.head] - times[network.tail] - network.lag[:, np.newaxis] < abs(jump)
    leader, follower = (network.tail, network.head)[:: 1 if jump > 0 else -1]
    arcs = [
        (nodes[leader], nodes[follower], is_tight * _UNCUT),
        (nodes[0::2], nodes[1::2], on_start),
        (nodes[1::2], nodes[0::2], on_finish),
        (np.full_like(nodes, source), nodes, -weights),
        (nodes, np.full_like(nodes, sink), weights),
    ]
    tails, heads, capacities = (
        np.concatenate([own[part][own[2] > 0] for own in arcs]) for part in range(3)
    )
    graph = csr_array((capacities, (tails, heads)), shape=(sink + 1, sink + 1))
    graph.data = np.minimum(graph.data, _UNCUT).astype(np.int32)
    left = graph - maximum_flow(graph, source, sink).flow
    left.eliminate_zeros()
    moves = np.full(sink + 1, widest)
    search = (left.T.tocsr(), sink) if widest else (left, source)
    moves[breadth_first_order(*search, return_predecessors=False)] = not widest
    return np.asarray(times + jump * moves[: times.size].reshape(times.shape))


def _scaled(*changes: Floats) -> list[Ints]:
    largest = np.max(
        [np.abs(own).max(axis=0, where=np.isfinite(own), initial=1e-9) for own in changes], axis=0
    )
    unit = _UNCUT / (4 * len(changes[0]) * largest)
    return [np.minimum(np.ceil(own * unit), _UNCUT).astype(np.int64) for own in changes]


def _split(finish_alone: Ints, start_alone: Ints) -> tuple[Ints, Ints, Ints]:
    """As a price on the finish's jump that the start's takes back, and what each adds alone."""
    pull = np.maximum(-start_alone, 0)
    pull = np.where(finish_alone < np.minimum(start_alone, 0), finish_alone, pull)
    return pull, np.maximum(start_alone + pull, 0), np.maximum(finish_alone - pull, 0)


def _is_barred(network: Network, times: Ints, ends: Ints) -> Flags:
    barred = np.empty(times.shape, bool)
    barred[0::2] = (times[0::2] < network.not_before[:, np.newaxis]) | network.started[
        :, np.newaxis
    ]
    latest = np.minimum(network.finish_by[:, np.newaxis], ends)
    barred[1::2] = (times[1::2] < network.finish_after[:, np.newaxis]) | (times[1::2] > latest)
    return barred

"""Every activity's cheapest way to fill a window of time, for many schedules at once."""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.model.project import Project
from engine.model.units import Floats, Ints

_MOST_JUMPS = 3


class Choice(NamedTuple):
    """Rows are activities and columns are schedules. Where nothing fits, the cost is infinite."""

    costs: Floats
    durations: Ints
    picks: Ints


class _Pieces(NamedTuple):
    """At most one straight piece of cost for each activity in `rows`."""

    rows: Ints
    pick: Ints
    longest: Ints
    shortest: Ints
    cost: Floats
    slope: Floats


class Menu:
    """In floating point: it only proposes options, and the flow model prices them."""

    def __init__(self, project: Project) -> None:
        ranks: dict[int, list[tuple[float, ...]]] = defaultdict(list)
        gaps = Counter[int]()
        for activity, options in enumerate(project.options):
            pieces = [
                (
                    activity,
                    pick,
                    long,
                    short,
                    float(cost),
                    float(dear - cost) / max(long - short, 1),
                )
                for pick, option in enumerate(options)
                for (long, cost), (short, dear) in list(pairwise(option.corners()))
                or [((option.duration, option.cost),) * 2]
            ]
            for rank, piece in enumerate(sorted(pieces, key=lambda own: -own[2])):
                ranks[rank].append(piece)
            ends = sorted({end for piece in pieces for end in piece[2:4]})
            gaps.update(b - a for a, b in pairwise(ends) if len(options) > 1)
        self._ranks = [_columns(rows) for rows in ranks.values()]
        self._is_exact = project.network.reversible[:, np.newaxis]
        self.jumps = [gap for gap, _ in gaps.most_common(_MOST_JUMPS)] or [project.grain]
        """The commonest differences between an activity's durations."""

    def costs(self, windows: Ints) -> Floats:
        least = np.full(windows.shape, np.inf)
        for own in self._ranks:
            least[own.rows] = np.minimum(least[own.rows], self._costs(own, windows, True))
        return least

    def choice(self, windows: Ints, is_strict: bool = True) -> Choice:
        """The longest among equals. If `is_strict`, a reversible activity fills its window."""
        least = np.full(windows.shape, np.inf)
        durations, picks = windows.copy(), np.zeros_like(windows)
        for own in self._ranks:
            rows, costs = own.rows, self._costs(own, windows, is_strict)
            is_better = costs < least[rows]
            least[rows] = np.minimum(least[rows], costs)
            taken = np.minimum(windows[rows], own.longest)
            durations[rows] = np.where(is_better, taken, durations[rows])
            picks[rows] = np.where(is_better, own.pick, picks[rows])
        return Choice(least, durations, picks)

    def _costs(self, own: _Pieces, windows: Ints, is_strict: bool) -> Floats:
        room = windows[own.rows]
        misfits = room < own.shortest
        if is_strict:
            misfits |= self._is_exact[own.rows] & (room > own.longest)
        return np.where(misfits, np.inf, own.cost + own.slope * np.maximum(own.longest - room, 0))


def _columns(rows: list[tuple[float, ...]]) -> _Pieces:
    activities, *others = (np.array(column) for column in zip(*rows, strict=True))
    return _Pieces(activities, *(column[:, np.newaxis] for column in others))

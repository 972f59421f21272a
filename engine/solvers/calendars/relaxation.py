"""A lower bound for each duration, with durations that reach it. In whole days it is exact."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.errors import SolverFaultError
from engine.model.costs import Option, lower_hull
from engine.model.project import Project
from engine.model.units import TICKS, Ints, Money
from engine.solvers.calendars.grid import Grid
from engine.solvers.calendars.windows import Windows
from engine.solvers.interface import Allowance

_MOST_FINE_NODES, _FINEST_MINUTES = 600_000, 15


class Relaxed(NamedTuple):
    bound: Money
    durations: Ints


def hull_of(project: Project) -> Project:
    """A mode between two whole days below the longest counts for the day on either side."""
    options = list(project.options)
    for activity in project.choices:
        longest = int(project.longest[activity])
        corners = (corner for option in options[activity] for corner in option.corners())
        near = [
            Option(longest - days * TICKS, cost)
            for duration, cost in corners
            for days in ((longest - duration) // TICKS, -((duration - longest) // TICKS))
        ]
        options[activity] = (lower_hull(tuple(near)),)
    return replace(project, options=options) if project.choices else project


def finest_spacing(windows: Windows, end: int) -> Ints | None:
    """Candidates as close as memory allows, if that is closer than a day."""
    day = windows.network.day
    wanted = int(day.min()) * windows.count_of_days(end) // _MOST_FINE_NODES
    wanted = max(wanted, int(windows.grain.min()), _FINEST_MINUTES)
    lengths, places = np.unique(day, return_inverse=True)
    parts = [next((m for m in range(wanted, own) if not own % m), own) for own in lengths.tolist()]
    return None if parts == lengths.tolist() else np.array(parts)[places]


def relaxed_at(
    hull: Project, windows: Windows, ends: Sequence[int], spacing: Ints | None, allowance: Allowance
) -> dict[int, Relaxed]:
    """The cheapest times of ascending `ends` are nested, so each cut narrows those on its sides.

    If time runs out, the ends that are done are spread evenly.
    """
    if allowance.is_spent:
        return {}
    lows, highs = windows.for_cuts(ends)
    everything = np.ones(hull.network.size, dtype=bool)
    grid = Grid(hull, windows.uncrashed, lows[:, 0], highs[:, -1], everything, False, spacing)
    found: dict[int, Relaxed] = {}
    waiting = deque([(0, len(ends), grid.candidates.first, grid.candidates.last)])
    while waiting and not allowance.is_spent:
        first, past, below, above = waiting.popleft()
        if first == past:
            continue
        middle = (first + past) // 2
        low, high = grid.levels(lows[:, middle], highs[:, middle])
        high = np.minimum(high, above)
        levels = grid.cheapest(np.minimum(np.maximum(low, below), high), high)
        if levels is None:
            raise SolverFaultError("the cut solver found no schedule where one is known")
        found[middle] = Relaxed(grid.cost(levels), grid.durations(levels))
        waiting += [(first, middle, below, levels), (middle + 1, past, levels, above)]
    return {ends[place]: found[place] for place in sorted(found)}

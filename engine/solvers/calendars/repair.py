"""From durations that are nearly right to a schedule that keeps every link to the minute."""

import numpy as np

from engine.model.units import Ints
from engine.solvers.calendars.grid import Grid
from engine.solvers.calendars.picks import Picks, Pricing
from engine.solvers.calendars.windows import Window, Windows
from engine.solvers.interface import Point

_NEAR, _FAR = 4, 10**4
"""The days by which each event may move."""
_ROUNDS = 6


def repaired(
    pricing: Pricing, windows: Windows, window: Window, seed: Picks, end: int, is_near: bool = True
) -> Point | None:
    """Candidates are whole days from the seed's own times, so its tight links are not rounded.

    Each round starts from the last one's schedule, at its early and its late times in turn.
    """
    best, idle = None, 0
    for turn in range(_ROUNDS):
        times = pricing.late_times(seed, end) if turn % 2 else pricing.times(seed)
        reach = _NEAR if is_near or best else _FAR
        picks = _cheapest_near(pricing, windows, window, seed, times, reach)
        point = None if picks is None else pricing.points([picks], [end])[0]
        if point and (best is None or point.cost < best.cost):
            best, seed, idle = point, point.picks, 0
        elif (idle := idle + 1) == 2 - bool(best):
            break
    return best


def _cheapest_near(
    pricing: Pricing, windows: Windows, window: Window, seed: Picks, times: Ints, days: int
) -> Picks | None:
    active = np.repeat(window.active, 2)
    reach = days * np.repeat(windows.network.day, 2) * active
    high = np.where(active, np.minimum(times + reach, window.high), windows.uncrashed)
    low = np.maximum(np.minimum(times, high) - reach, windows.soonest)
    low, times = np.where(active, low, high), np.where(active, times, high)
    grid = Grid(pricing.fixed(seed), times, low, high, window.active, upward=True)
    if (levels := grid.cheapest(*grid.levels(low, high))) is None:
        return None
    return pricing.picks_for(np.where(window.active, grid.durations(levels), windows.normal))

"""The rules for progress by which jobs of format 1 were solved, and so are still read.

A running activity cannot wait, and an unreported dummy has not happened.
"""

from collections.abc import Sequence

import numpy as np

from engine.model.actuals import Actual
from engine.model.ordering import neighbours
from engine.model.project import Project
from engine.model.units import NEVER, Flags


def unkeepable_links(
    project: Project, times: list[int], happened: Flags, links: Flags
) -> list[int]:
    """Links that would hold a running activity past its remaining duration, whatever is done."""
    network = project.network
    if not (links & happened[network.head & ~1]).any():
        return []
    chosen = np.flatnonzero(links)
    into = neighbours(network.size, network.head[chosen] >> 1, chosen)
    tails, heads, lags = network.tail.tolist(), network.head.tolist(), network.lag.tolist()
    shortest, longest = project.shortest.tolist(), project.longest.tolist()
    found = []
    for activity in np.argsort(network.rank).tolist():
        start, finish = 2 * activity, 2 * activity + 1
        latest = times[start] + longest[activity] if happened[start] else NEVER
        for link in into[activity]:
            asked = times[tails[link]] + lags[link]
            if asked > latest:
                found.append(link)
            else:
                times[heads[link]] = max(times[heads[link]], asked)
        times[start] = max(times[start], times[finish] - longest[activity])
        times[finish] = max(times[finish], times[start] + shortest[activity])
    return found


def unsettled(plan: Project, reported: Sequence[Actual]) -> list[Actual]:
    """The reports as they stand, but a milestone that is dated to a day falls on its evening."""
    return [
        actual._replace(start=actual.finish)
        if actual.start_window
        and actual.start_window == actual.finish_window
        and not plan.options[actual.activity][0].duration
        else actual
        for actual in reported
    ]

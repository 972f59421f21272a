"""The shortest duration on several calendars, and a schedule that reaches it."""

from time import monotonic

import numpy as np

from engine.errors import UndecidedError
from engine.model.project import Project
from engine.model.units import NEVER, TICKS
from engine.solvers.calendars.picks import Pricing
from engine.solvers.calendars.windows import Windows
from engine.solvers.interface import Extent


def calendar_extent(project: Project, seconds: float) -> Extent:
    network, times, pricing = project.network, project.earliest_times, Pricing(project)
    least, normal = network.finish_of(times), network.finish_of(project.normal_times)
    wanted = np.where(network.reversible, times[1::2] - times[0::2] + 1, project.shortest)
    best = pricing.points([pricing.picks_for(wanted)], [NEVER])[0]
    crash, deadline = best.finish if best else None, monotonic() + seconds
    # Where shortening an activity can delay others, only a search can tell.
    while crash is None or crash > least:
        from engine.solvers.calendars.program import Program

        end, windows = project.latest_finish if crash is None else crash - TICKS, Windows(project)
        program = Program(project, windows, windows.for_any_costs(end))
        outcome = program.solve(deadline - monotonic(), gap=float("inf"))
        found = None if outcome.picks is None else pricing.points([outcome.picks], [end])[0]
        if found is None:
            is_settled = outcome.complete and outcome.picks is None
            if crash is None or best is None:
                what = "exists" if is_settled else f"was found in {seconds:g} s"
                raise UndecidedError(f"no choice of durations that keeps every time limit {what}")
            return Extent(crash, max(crash, normal), best.picks, is_settled)
        best, crash = found, found.finish
    return Extent(crash, max(crash, normal), best.picks if best else ())

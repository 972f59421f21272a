"""A first choice of options for every duration: round the convex hulls' schedules, and repair."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from engine.model.project import Project
from engine.model.units import Flags, Ints
from engine.solvers.interface import Allowance
from engine.solvers.modes.jumps import jumped
from engine.solvers.modes.menu import Choice, Menu

_WORK_FOR_MOVES, _FEWEST_MOVES, _MOST_MOVES = 2_000_000, 6, 24
"""Activities times durations times moves: about two seconds."""
_EVENTS_IN_A_CUT = 16_000
"""Schedules share a cut to save calls, but the hardest of them sets its pace."""


class Rounding:
    """`hull` has a column of durations for each of the ascending `ends`."""

    def __init__(self, project: Project, ends: Sequence[int], hull: Ints) -> None:
        self._project, self._network, self._menu = project, project.network, Menu(project)
        self._ends = np.array(ends) // project.grain * project.grain
        self._best = self._menu.choice(hull, is_strict=False)
        self._totals = np.where(self._fits(self._best), self._best.costs.sum(axis=0), np.inf)

    def picks(self, allowance: Allowance) -> Iterator[tuple[int, ...] | None]:
        """For each end, or None where no choice was found. Without a deadline, always the same."""
        moves = min(max(_WORK_FOR_MOVES // self._best.costs.size, _FEWEST_MOVES), _MOST_MOVES)
        self._pass_on()
        for jump, lateness, widest in islice(self._moves(), moves):
            if allowance.is_spent or not np.isfinite(self._totals).any():
                break
            self._move(jump, lateness, widest, allowance)
            self._pass_on()
        chosen = self._best.picks[self._project.choices].T.tolist()
        return (
            tuple(own) if total < np.inf else None
            for own, total in zip(chosen, self._totals, strict=True)
        )

    def _moves(self) -> Iterator[tuple[int, float, bool]]:
        """Each starts from times that are this share of the way from the early to the late ones."""
        for lateness in (1, 0, 0.5, 1, 0.3, 0, 0.7) * _MOST_MOVES:
            for jump in self._menu.jumps:
                yield jump, 1 - lateness, lateness != 0.5
                yield -jump, lateness, lateness != 0.5

    def _move(self, jump: int, lateness: float, widest: bool, allowance: Allowance) -> None:
        network, grain = self._network, self._project.grain
        live = np.flatnonzero(np.isfinite(self._totals))
        durations, ends = self._best.durations[:, live], self._ends[live]
        times = network.earliest_of_many(durations)
        if lateness:
            slack = (network.latest_of_many(durations, ends) - times) * ~np.repeat(
                network.started, 2
            )[:, np.newaxis]
            times += (slack * lateness).astype(np.int64) // grain * grain
        at_once = max(_EVENTS_IN_A_CUT // len(times), 1)
        for some in (slice(first, first + at_once) for first in range(0, len(ends), at_once)):
            if not allowance.is_spent:
                times[:, some] = jumped(
                    network, self._menu, times[:, some], ends[some], jump, widest
                )
        trial = self._menu.choice(times[1::2] - times[0::2])
        totals = trial.costs.sum(axis=0)
        is_kept = (totals <= self._totals[live]) & self._fits(trial, ends)
        self._totals[live[is_kept]] = totals[is_kept]
        for best, new in zip(self._best, trial, strict=True):
            best[:, live[is_kept]] = new[:, is_kept]

    def _fits(self, choice: Choice, ends: Ints | None = None) -> Flags:
        network = self._network
        times = network.earliest_of_many(choice.durations)
        latest = np.minimum(network.finish_by[:, np.newaxis], self._ends if ends is None else ends)
        moved = times[0::2][network.started] != network.not_before[network.started, np.newaxis]
        return np.asarray((times[1::2] <= latest).all(axis=0) & ~moved.any(axis=0))

    def _pass_on(self) -> None:
        """A schedule is good for every longer duration too."""
        for place in range(1, len(self._ends)):
            if self._totals[place - 1] < self._totals[place]:
                self._totals[place] = self._totals[place - 1]
                for own in self._best:
                    own[:, place] = own[:, place - 1]

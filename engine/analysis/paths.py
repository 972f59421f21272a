"""Counts a schedule's paths and finds the longest, without listing them all.

A path is a sequence of linked activities. It runs from an activity with no predecessor to one
with no successor, or from and to an activity that overlaps its neighbours so far that it sets
the start or the finish itself. So the longest path always equals the schedule's length.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from engine.analysis.schedule import Schedule

_Trail: TypeAlias = "tuple[int, _Trail] | None"
_END = -1


class Path(NamedTuple):
    activities: list[int]
    length: int


class Paths:
    def __init__(self, schedule: Schedule) -> None:
        project, starts = schedule.project, schedule.worked[0::2]
        durations = schedule.finishes - starts
        network = project.network
        self._activities = len(project.ids)
        self._order: list[int] = np.argsort(-network.rank).tolist()

        # The least time from each start to the next one's; of several links, the longest counts.
        before, after = network.tail >> 1, network.head >> 1
        offsets = starts[after] - starts[before] - schedule.link_slack
        self._next: list[dict[int, int]] = [{} for _ in range(network.size)]
        for one, other, offset in zip(
            before.tolist(), after.tolist(), offsets.tolist(), strict=True
        ):
            self._next[one][other] = max(offset, self._next[one].get(other, offset))

        driven = np.zeros(network.size, dtype=bool)
        driven[after[starts[before] + offsets == starts[after]]] = True
        first = set(np.flatnonzero(~driven).tolist()) - project.finished
        for node in [own for own in first if own >= self._activities]:
            # An arrow that is held back starts its own paths, and the node would repeat them.
            self._next[node] = {to: gap for to, gap in self._next[node].items() if to not in first}
            if not self._next[node]:
                first.remove(node)
        self._starts = {activity: int(starts[activity]) for activity in sorted(first)}

        self._rest = [0] * (network.size + 1)
        for activity in self._order:
            onward = self._next[activity]
            rest = max((gap + self._rest[other] for other, gap in onward.items()), default=-1)
            if durations[activity] > rest:
                rest = onward[_END] = int(durations[activity])
            self._rest[activity] = rest

    def count(self) -> int:
        onward = [0] * len(self._next) + [1]
        for activity in self._order:
            onward[activity] = sum(onward[other] for other in self._next[activity])
        return sum(onward[activity] for activity in self._starts)

    def longest_first(self) -> Iterator[Path]:
        """Follow the best way on, and queue only the next-best turning at each step."""
        ranked: dict[int, list[tuple[int, int]]] = {}

        def turnings(activity: int) -> list[tuple[int, int]]:
            if activity not in ranked:
                ways = self._starts if activity == _END else self._next[activity]
                ranked[activity] = sorted((-gap - self._rest[to], to) for to, gap in ways.items())
            return ranked[activity]

        queue: list[tuple[int, int, int, _Trail]] = []
        if self._starts:
            queue.append((turnings(_END)[0][0], 0, 0, None))
        queued = 0
        while queue:
            score, _, turn, trail = heapq.heappop(queue)
            while True:
                ways = turnings(trail[0] if trail else _END)
                if turn + 1 < len(ways):
                    queued += 1
                    loss = ways[turn + 1][0] - ways[turn][0]
                    heapq.heappush(queue, (score + loss, queued, turn + 1, trail))
                if ways[turn][1] == _END:
                    break
                trail, turn = (ways[turn][1], trail), 0
            activities = []
            while trail:
                activity, trail = trail
                if activity < self._activities:
                    activities.append(activity)
            yield Path(activities[::-1], -score)

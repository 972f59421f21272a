"""The few times at which each event may lie: a grid of minutes would be far too large."""

import numpy as np

from engine.model.calendars.network import CalendarNetwork
from engine.model.ordering import neighbours
from engine.model.units import Flags, Ints

_APART = 2**40
"""Each chain's times lie this far from the next one's, so that all sort as one array."""
_MOST_PER_DAY = 6


def runs(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """For each row, `count` numbers from `first`: the row of each number, and the numbers."""
    rows = np.repeat(np.arange(len(count)), count)
    return rows, np.arange(len(rows)) + (first - np.cumsum(count) + count)[rows]


class Candidates:
    """A chain is an event's candidates, ascending. A level is a place among those of all chains.

    An activity that can be shortened has two chains, at its `spacing` from its `anchor` times. Any
    other has one for both events, which if `tailored` holds just what its links can ask of it.
    """

    def __init__(
        self,
        network: CalendarNetwork,
        longest: Ints,
        is_fixed: Flags,
        anchor: Ints,
        bounds: tuple[Ints, Ints],
        links: Ints,
        tailored: Flags,
        spacing: Ints,
    ) -> None:
        has_chain = np.column_stack((np.ones_like(is_fixed), ~is_fixed)).ravel()
        self.chain: Ints = np.cumsum(has_chain) - 1
        self.shift: Ints = np.where(has_chain, 0, np.repeat(longest, 2))
        """What to add to a chain's time for that of each event."""
        self._events = events = np.flatnonzero(has_chain)
        anchor = np.column_stack((anchor[0::2], anchor[0::2] + longest)).ravel()[events]
        day, (low, high) = spacing[events >> 1], (own[events] for own in bounds)
        lowest = anchor + (low - anchor) // day * day
        count = np.maximum(high - lowest, 0) // day + 1
        rows, days = runs(np.zeros_like(count), count)
        self.times: Ints = lowest[rows] + days * day[rows]
        if tailored.any():
            chains = np.split(self.times, np.cumsum(count)[:-1])
            self._tailor(network, chains, (low, high, anchor), links, tailored)
            self.times, count = np.concatenate(chains), np.array(list(map(len, chains)))
        self.last: Ints = np.cumsum(count) - 1
        self.first: Ints = self.last - count + 1
        self._keys = self.times + np.repeat(np.arange(len(count)), count) * _APART

    def _tailor(
        self,
        network: CalendarNetwork,
        chains: list[Ints],
        given: tuple[Ints, Ints, Ints],
        links: Ints,
        tailored: Flags,
    ) -> None:
        low, high, anchor = given
        into = neighbours(network.size, network.head[links] >> 1, links)
        order = np.argsort(network.rank)
        for activity in order[tailored[order]].tolist():
            own = self.chain[2 * activity]
            asked = [np.array([low[own], high[own], anchor[own]])]
            for link in into[activity] if low[own] < high[own] else ():
                tail, head = network.tail[link], network.head[link]
                times = chains[self.chain[tail]] + self.shift[tail]
                asked.append(network.bridges[link].across(times) - self.shift[head])
            times = np.unique(np.clip(np.concatenate(asked), low[own], max(high[own], low[own])))
            every = len(times) // (_MOST_PER_DAY * (len(chains[own]) + 1)) + 1
            chains[own] = np.union1d(times[::every], times[-1:])

    def level(self, events: Ints, times: Ints, upward: bool) -> Ints:
        """The nearest level of each event. It may be just outside the chain, if there is none."""
        keys = times - self.shift[events] + self.chain[events] * _APART
        if upward:
            return self._keys.searchsorted(keys, "left")
        return self._keys.searchsorted(keys, "right") - 1

    def levels(self, times: Ints, upward: bool, are_lows: bool) -> Ints:
        """For each chain, from the `times` of all events: the tighter where it has two."""
        found = self.level(np.arange(len(times)), times, upward)
        levels = (self.first if are_lows else self.last).copy()
        (np.maximum if are_lows else np.minimum).at(levels, self.chain, found)
        return levels

    def times_at(self, levels: Ints) -> Ints:
        return self.times[levels][self.chain] + self.shift

"""A convex project on candidate times, as a minimum cut (Hochbaum's monotone inequalities).

A node stands for "this event is at this level or later", and is true on the source's side. An arc
that cannot be cut says that one such statement implies another. A link that asks for a time between
two candidates is rounded: up for a schedule that keeps it, or down for a lower bound.
"""

from itertools import pairwise
from math import gcd, lcm

import numpy as np

from engine.model.calendars.lateness import penalties
from engine.model.calendars.network import CalendarNetwork
from engine.model.costs import exact_sum
from engine.model.integers import Whole, whole_numbers
from engine.model.project import Project
from engine.model.units import TICKS, Flags, Ints, Money
from engine.solvers.calendars.candidates import Candidates, runs
from engine.solvers.calendars.cut import SINK, SOURCE, Graph, source_side


class Grid:
    """Times are minutes. Activities that are not `active` stay at normal, and have no links.

    Candidates are whole days apart, or else `spacing` minutes, which divide each day. Such a
    grid rounds less, but also shortens by parts of a day.
    """

    def __init__(
        self,
        project: Project,
        anchor: Ints,
        low: Ints,
        high: Ints,
        active: Flags,
        upward: bool,
        spacing: Ints | None = None,
    ) -> None:
        assert isinstance(project.network, CalendarNetwork)
        self._project, self._upward = project, upward
        self._network = network = project.network
        self._longest = network.minutes(project.longest)
        self._spacing = network.day if spacing is None else spacing
        self._parts = network.day // self._spacing
        self._give = active * (project.longest - project.shortest) // TICKS * self._parts
        self._links = links = np.flatnonzero(active[network.tail >> 1] & active[network.head >> 1])
        is_whole = network.in_whole_days(self._longest)
        tailored = active & (network.is_instant if is_whole else self._give == 0)
        self.candidates = own = Candidates(
            network,
            self._longest,
            self._give == 0,
            anchor,
            (low, high),
            links,
            tailored,
            self._spacing,
        )
        self._tail, self._head = own.chain[network.tail[links]], own.chain[network.head[links]]
        self._ask_of_heads()
        self._dues = [due for due in project.priced_dues if active[due.activity]]
        self._penalties = []
        for due in self._dues:
            event = 2 * due.activity + 1
            times = own.times[own.first[own.chain[event]] : own.last[own.chain[event]] + 1]
            self._penalties.append(penalties(network, due, times + own.shift[event]))
        self._bundle_durations()

    def levels(self, low: Ints, high: Ints) -> tuple[Ints, Ints]:
        own = self.candidates
        return own.levels(low, self._upward, True), own.levels(high, False, False)

    def cheapest(self, low: Ints, high: Ints) -> Ints | None:
        """The latest of the cheapest levels between these, or None if the links allow none."""
        if (low > high).any():
            return None
        count = high - low
        base = SINK + np.cumsum(count) - count - low

        def nodes(chains: Ints, levels: Ints) -> Ints:
            inner = np.where(levels > high[chains], SINK, base[chains] + levels)
            return np.where(levels <= low[chains], SOURCE, inner)

        # Level t of one chain implies level t + delta of another.
        source, target, delta, capacity = self._bundles
        first = low[target] - delta + 1
        rows, levels = runs(first, np.maximum(high[source] - first + 1, 0))
        tail, head = nodes(source[rows], levels), nodes(target[rows], levels + delta[rows])
        is_soft = rows < len(capacity)
        kept = ~is_soft | (tail != SOURCE) | (head != SINK)
        tails, heads = [tail[kept]], [head[kept]]
        capacities = [capacity[rows[kept & is_soft]]]

        # Each link's arc is needed only where what it asks rises.
        asks, offset = self._asks, self._offset
        live = np.flatnonzero(asks[offset + high[self._tail]] > low[self._head])
        rows, levels = runs(low[self._tail[live]], count[self._tail[live]] + 1)
        rows = live[rows]
        head = nodes(self._head[rows], asks[offset[rows] + levels])
        rises = (head != SOURCE) & ((head != np.roll(head, 1)) | (levels == low[self._tail[rows]]))
        tails.append(nodes(self._tail[rows[rises]], levels[rises]))
        heads.append(head[rises])

        rows, levels = runs(low + 2, np.maximum(count - 1, 0))
        tails.append(base[rows] + levels)
        heads.append(tails[-1] - 1)

        chains, levels, rise = self._late_arcs
        inside = (levels > low[chains]) & (levels <= high[chains])
        tails.insert(0, base[chains[inside]] + levels[inside])
        heads.insert(0, np.full(len(tails[0]), SINK))
        capacities.insert(0, rise[inside])

        total = int(count.sum())
        arcs = (np.concatenate(part) for part in (tails, heads, capacities))
        true = source_side(Graph(total + 2, *arcs))
        if true is None:
            return None
        owners = np.repeat(np.arange(len(count)), count)
        cheapest: Ints = low + np.bincount(owners[true[SINK + 1 :]], minlength=len(count))
        return cheapest

    def durations(self, levels: Ints) -> Ints:
        """In ticks."""
        times = self.candidates.times_at(levels)
        saved = np.maximum(self._longest - (times[1::2] - times[0::2]), 0)
        return np.asarray(self._project.longest - saved * TICKS // self._network.day)

    def cost(self, levels: Ints) -> Money:
        table, own = self._project.normal_costs, self.candidates
        saved = (self._project.longest - self.durations(levels))[table.owner]
        chains = (own.chain[2 * due.activity + 1] for due in self._dues)
        late = [
            amounts[levels[chain] - own.first[chain]]
            for chain, amounts in zip(chains, self._penalties, strict=True)
        ]
        return table.price(np.clip(saved - self._before, 0, table.width)) + exact_sum(late)

    def _ask_of_heads(self) -> None:
        """For each link and each level of its tail, the level that it asks of its head."""
        network, own = self._network, self.candidates
        first, count = own.first[self._tail], own.last[self._tail] - own.first[self._tail] + 1
        self._offset = np.cumsum(count) - count - first
        self._asks = np.zeros(int(count.sum()), np.int32)
        place = np.full(len(network.tail), -1)
        place[self._links] = np.arange(len(self._links))
        for bridge, links in network.alike.items():
            chosen = place[links][place[links] >= 0]
            rows, levels = runs(first[chosen], count[chosen])
            rows, link = chosen[rows], self._links[chosen][rows]
            asked = bridge.across(own.times[levels] + own.shift[network.tail[link]])
            found = own.level(network.head[link], asked, self._upward)
            self._asks[self._offset[rows] + levels] = found

    def _bundle_durations(self) -> None:
        """Each rise in a slope is a bundle that can be cut; a least or greatest duration is not."""
        table, own, network = self._project.normal_costs, self.candidates, self._network
        opening = table.owner.searchsorted(table.owner)
        self._before = np.cumsum(table.width) - table.width
        self._before -= self._before[opening]
        slope, late = self._whole_prices()
        rise = slope - np.where(opening == np.arange(len(slope)), 0, np.roll(slope, 1))
        soft = np.flatnonzero((rise > 0) & (self._give[table.owner] > 0))

        start, finish = own.chain[0::2], own.chain[1::2]
        gap = own.times[own.first[start]] + self._longest - own.times[own.first[finish]]
        at_normal = own.first[finish] - own.first[start] + gap // self._spacing
        free = np.flatnonzero(self._give)
        back, priced = free[network.reversible[free]], table.owner[soft]
        self._bundles = (
            np.concatenate((start[priced], start[free], finish[back])),
            np.concatenate((finish[priced], finish[free], start[back])),
            np.concatenate(
                (
                    at_normal[priced] - self._before[soft] // TICKS * self._parts[priced],
                    (at_normal - self._give)[free],
                    -at_normal[back],
                )
            ),
            rise[soft],
        )
        chains = own.chain[[2 * due.activity + 1 for due in self._dues]]
        rows, levels = runs(own.first[chains] + 1, own.last[chains] - own.first[chains])
        self._late_arcs = chains[rows], levels, late

    def _whole_prices(self) -> tuple[Whole, Whole]:
        """Each step's price for one level, and each rise in a penalty, on one scale."""
        table = self._project.normal_costs
        rises = [b - a for own in self._penalties for a, b in pairwise(own)]
        parts = self._parts[table.owner].tolist()
        scale = lcm(table.scale * lcm(*set(parts)), *{rise.denominator for rise in rises})
        priced = zip(table.slope.tolist(), parts, strict=True)
        slopes = [slope * (scale // table.scale // count) for slope, count in priced]
        late = [int(rise * scale) for rise in rises]
        unit = gcd(*slopes, *late) or 1
        # A free day gets a price too small, with all others, to outweigh any real difference.
        weight = int((table.width * parts)[table.slope == 0].sum()) // TICKS + 1
        slopes = [own // unit * weight or 1 for own in slopes]
        return whole_numbers(slopes), whole_numbers([own // unit * weight for own in late])

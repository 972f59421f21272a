"""The cost curve for linear and convex costs: a parametric sweep of the flow model.

The curve is convex, and each solve gives a tangent to it. Where one solved point lies on the
next one's tangent, the curve between them is straight and needs no solves (Eisner and Severance).
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence

from engine.errors import SolverFaultError
from engine.flow import FlowModel, Tangent
from engine.points import TIE, Curve, Extent, Point, least_total, with_point
from engine.project import Project
from engine.units import Money, priced, ratio

_USUAL_STRIDE = 6


class ConvexSolver:
    def __init__(self, project: Project, extent: Extent) -> None:
        self._project, self._extent = project, extent
        self._model: FlowModel | None = None
        self._model_covers = extent.normal

    def points(self, durations: Sequence[int], known: Sequence[Point] = ()) -> Iterator[Point]:
        model = self._model_for(durations[0])
        money = self._project.normal_costs.money
        upper = len(durations) - 1
        tangents = {upper: model.solve(durations[upper])}
        model.checked_durations()
        yield Point(durations[upper], money(tangents[upper].cost))
        stride = 1
        while upper:
            lower = max(upper - stride, 0)
            tangents = {upper: tangents[upper], lower: model.solve(durations[lower])}
            if not lower:
                model.checked_durations()
            for index, cost in _costs_between(model, durations, tangents, lower, upper):
                yield Point(durations[index], money(cost))
            # A long stride pays on a straight stretch. Elsewhere its detours add pivots.
            solves = len(tangents) - 1
            if 4 * solves <= stride:
                stride *= 2
            elif solves == stride and tangents[lower].slope != tangents[upper].slope:
                stride = max(stride // 2, 2)
            else:
                stride = min(max(stride + 1, 4), max(3 * stride // 4, _USUAL_STRIDE))
            upper = lower

    def curve(self, points: Sequence[Point]) -> Curve:
        known = {point.duration: point for point in points}

        def point_at(duration: int) -> Point:
            if duration not in known:
                known[duration] = next(self.points([duration]))
            return known[duration]

        spans = self._project.terms.straight_spans(points[0].duration, points[-1].duration)
        durations = list(known)
        best = [self._least_in(*span, durations, point_at) for span in spans]
        optimum = least_total([points[-1], *best], self._project.terms)
        return Curve(with_point(points, optimum), optimum)

    def _least_in(
        self, low: int, high: int, rate: Money, grid: list[int], point_at: Callable[[int], Point]
    ) -> Point:
        """The total is convex from `low` to `high`: bisect the grid, then between its points."""

        def last_before_rise(durations: Sequence[int]) -> int:
            def rises(index: int) -> bool:
                shorter, longer = durations[index], durations[index + 1]
                saving = point_at(shorter).cost - point_at(longer).cost
                return priced(rate, longer - shorter) - saving > TIE

            return bisect_left(range(len(durations) - 1), True, key=rises)

        coarse = [low, *grid[bisect_right(grid, low) : bisect_left(grid, high)], high]
        best = last_before_rise(coarse)
        low, high = coarse[max(best - 1, 0)], coarse[min(best + 1, len(coarse) - 1)]
        grain = self._project.grain
        fine = range(low // grain * grain, high + grain, grain)
        return point_at(fine[last_before_rise(fine)])

    def _model_for(self, shortest: int) -> FlowModel:
        """A model is kept, warm, for the next range; one that is outgrown is rebuilt only once."""
        if self._model is None or shortest < self._model_covers:
            self._model_covers = shortest if self._model is None else self._extent.crash
            self._model = FlowModel(self._project, self._model_covers, self._extent.normal)
        return self._model


def _costs_between(
    model: FlowModel, durations: Sequence[int], tangents: dict[int, Tangent], first: int, last: int
) -> Iterator[tuple[int, Money]]:
    """The scaled cost at each index from `first` up to but not including `last`."""
    gaps = [(first, last)]
    while gaps:
        lower, upper = gaps.pop()
        dear, cheap = tangents[lower], tangents[upper]
        width, rise = durations[upper] - durations[lower], dear.cost - cheap.cost
        above_cheap, above_dear = rise - cheap.slope * width, dear.slope * width - rise
        bend = min(above_cheap, above_dear)
        if bend < -model.error:
            raise SolverFaultError("the flow solver's costs do not form a convex curve")
        if upper - lower == 1:
            yield lower, dear.cost
        elif bend <= model.error:
            for index in range(lower, upper):
                yield index, cheap.cost + ratio(rise * (durations[upper] - durations[index]), width)
        else:
            crossing = durations[lower] + above_cheap // (dear.slope - cheap.slope)
            middle = bisect_left(durations, crossing, lower + 1, upper - 1)
            tangents[middle] = model.solve(durations[middle])
            gaps += [(middle, upper), (lower, middle)]

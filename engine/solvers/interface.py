"""Points of a cost curve, and the one interface behind which the solvers find them."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

from engine.model.project import Terms
from engine.model.units import Money

TIE = Fraction(1, 10**18)
"""Totals this close are equal: what is left of slopes held to 40 decimals."""


class Extent(NamedTuple):
    """The range of project durations. `picks` are options with which `crash` can be met."""

    crash: int
    normal: int
    picks: tuple[int, ...] = ()
    proven: bool = True


class Point(NamedTuple):
    """The least direct `cost` found for finishing by `duration`.

    For a project with choices, `picks` are the options taken and `finish` is when they finish.
    `bound` is what no schedule can undercut, and None once `cost` is proven least.
    """

    duration: int
    cost: Money
    picks: tuple[int, ...] = ()
    finish: int | None = None
    bound: Money | None = None

    @property
    def lower_bound(self) -> Money:
        return self.cost if self.bound is None else self.bound


class Curve(NamedTuple):
    """`points` ascend and include the `optimum`."""

    points: list[Point]
    optimum: Point
    optimum_proven: bool = True


class Solver(Protocol):
    def points(self, durations: Sequence[int], known: Sequence[Point] = ()) -> Iterator[Point]:
        """One point for each of the ascending `durations`, in any order; `known` ones may help."""

    def curve(self, points: Sequence[Point]) -> Curve:
        """Finish the curve from all of its ascending grid points."""


def grid_size(extent: Extent, step: int) -> int:
    if extent.crash == extent.normal:
        return 1
    return (extent.normal - 1) // step - extent.crash // step + 2


def grid(extent: Extent, step: int) -> list[int]:
    """Both ends of the range and every multiple of `step` between, ascending."""
    between = range((extent.crash // step + 1) * step, extent.normal, step)
    return sorted({extent.crash, *between, extent.normal})


def least_total(points: Iterable[Point], terms: Terms) -> Point:
    """The point with the least total cost; the longest among ties."""
    totals = [(point.cost + terms.time_cost(point.duration), point) for point in points]
    tied = min(total for total, _ in totals) + TIE
    return max((point for total, point in totals if total <= tied), key=lambda p: p.duration)


def with_point(points: Sequence[Point], extra: Point) -> list[Point]:
    return sorted([*(point for point in points if point.duration != extra.duration), extra])

"""How far each activity may run short or over."""

from typing import NamedTuple

import numpy as np

from engine.model.units import Floats, Ints


class Uncertainty(NamedTuple):
    """`below` and `above` are shares of the work that is left, so they shrink with it.

    `elapsed` ticks of a running activity are past. `unplanned` ticks stand in for the work of one
    that most likely takes no time.
    """

    below: Floats
    above: Floats
    elapsed: Ints
    unplanned: Ints
    is_pert: bool = False
    correlation: float = 0

    @property
    def activities(self) -> Ints:
        """Those whose duration is not certain."""
        return np.flatnonzero(self.below + self.above > 0)

    def work_left(self, durations: Ints) -> Ints:
        return np.asarray(np.maximum(durations - self.elapsed, 0) + self.unplanned)

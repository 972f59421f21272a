"""Random deviations of the activities' durations, in blocks of bounded size."""

from collections.abc import Iterator

import numpy as np

from engine.model.uncertainty import Uncertainty
from engine.model.units import Floats

_SCORES = np.linspace(-6, 6, 193)
"""The normal scores at which a PERT distribution is tabulated. Between them it is near straight."""


class Draws:
    """A block's values depend only on the seed and on its place, however the work is split."""

    def __init__(self, uncertainty: Uncertainty, count: int, seed: int, block: int) -> None:
        self._uncertainty, self._count, self._seed, self._block = uncertainty, count, seed, block
        rows = uncertainty.activities
        self._below = uncertainty.below[rows, np.newaxis]
        self._width = self._below + uncertainty.above[rows, np.newaxis]
        self._peak = self._below / self._width
        self._quantiles = _pert_quantiles(self._peak[:, 0]) if uncertainty.is_pert else None

    def blocks(self) -> Iterator[tuple[slice, Floats]]:
        """Which draws, and for each uncertain activity its deviations, as shares of its work."""
        for first in range(0, self._count, self._block):
            past = min(first + self._block, self._count)
            shares = self._shares(np.random.default_rng([self._seed, first]), past - first)
            shares *= self._width
            shares -= self._below
            yield slice(first, past), shares

    def _shares(self, random: np.random.Generator, count: int) -> Floats:
        """Where in its range each one falls, from 0 to 1."""
        shape, together = (len(self._peak), count), self._uncertainty.correlation
        if not together and self._quantiles is None:
            return self._triangular(random.random(shape))
        # A Gaussian copula with one common factor.
        scores = random.standard_normal(shape)
        scores *= (1 - together) ** 0.5
        scores += together**0.5 * random.standard_normal(count)
        if self._quantiles is None:
            from scipy.special import ndtr

            return self._triangular(ndtr(scores, out=scores))
        for row, quantiles in zip(scores, self._quantiles, strict=True):
            places = (np.clip(row, -6, 5.999) + 6) / (_SCORES[1] - _SCORES[0])
            whole = places.astype(np.intp)
            row[:] = quantiles[whole] + (places - whole) * np.diff(quantiles)[whole]
        return scores

    def _triangular(self, chances: Floats) -> Floats:
        for row, peak in zip(chances, self._peak[:, 0].tolist(), strict=True):
            row[:] = np.where(row < peak, np.sqrt(row * peak), 1 - np.sqrt((1 - row) * (1 - peak)))
        return chances


def _pert_quantiles(peaks: Floats) -> list[Floats]:
    """The beta distribution whose mean is (a + 4m + b) / 6."""
    # Imported here because SciPy is slow to load.
    from scipy.special import betaincinv, ndtr

    distinct, places = np.unique(peaks.round(4), return_inverse=True)
    modes = distinct[:, np.newaxis]
    table = betaincinv(1 + 4 * modes, 5 - 4 * modes, ndtr(_SCORES))
    return [table[place] for place in places.tolist()]

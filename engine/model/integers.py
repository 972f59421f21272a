"""Arrays of whole numbers that never overflow: int64 where that is safe, Python ints otherwise."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from engine.model.units import Ints

Whole: TypeAlias = NDArray[Any]


def whole_numbers(values: Sequence[int]) -> Whole:
    """Non-negative `values` as an array whose sum is exact."""
    return np.array(values, dtype=np.int64 if sum(values) < 2**62 else object)


class ExactDot:
    """The exact dot product of fixed `weights` with any amounts from 0 to `most`.

    The weights are cut into digits so small that each digit's product fits int64. Ordinary
    prices need one digit.
    """

    def __init__(self, weights: Whole, most: Ints) -> None:
        self._bits = 62 - int(most.sum(dtype=float) + 1).bit_length()
        if self._bits < 8:
            self._digits = weights.astype(object)[np.newaxis]
            return
        places = range(0, int(weights.max(initial=1)).bit_length() or 1, self._bits)
        mask = (1 << self._bits) - 1
        self._digits = np.array([(weights >> place) & mask for place in places], dtype=np.int64)

    def __call__(self, amounts: Ints) -> int:
        total = 0
        for part in self._digits.dot(amounts).tolist()[::-1]:
            total = (total << self._bits if total else 0) + part
        return total

"""Axes with round ticks, and the frame that two of them make."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup

from formats.writers.charts.svg import GREY, INK, LETTER, RULE, line, text


class Axis(NamedTuple):
    low: float
    high: float
    step: float

    @classmethod
    def around(cls, values: Sequence[float], ticks: float) -> "Axis":
        """Round limits that just hold `values`. They need not include zero."""
        low, high = min(values), max(values)
        if high - low <= abs(high) * 1e-12:
            margin = max(abs(high) / 100, 1)
            low, high = max(low - margin, min(low, 0)), high + margin
        rough = (high - low) / max(ticks, 1)
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * 0.999)
        return cls(math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step, step)

    @classmethod
    def between(cls, low: float, high: float, ticks: float) -> "Axis":
        """Exactly from `low` to `high`, unless they are equal."""
        around = cls.around([low, high], ticks)
        is_whole = low % 1 == high % 1 == 0 and high - low > 1
        return cls(low, high, max(around.step, is_whole)) if high > low else around

    @property
    def decimals(self) -> int:
        return max(-math.floor(math.log10(self.step) + 1e-9), 0)

    def ticks(self) -> list[tuple[float, str]]:
        counts = range(
            math.ceil(self.low / self.step - 1e-9), math.floor(self.high / self.step + 1e-9) + 1
        )
        return [(count * self.step, f"{count * self.step:,.{self.decimals}f}") for count in counts]

    def place(self, value: float, start: float, end: float) -> float:
        return start + (float(value) - self.low) / (self.high - self.low) * (end - start)


class Frame:
    """A plot area with time across and money upwards."""

    def __init__(self, across: Axis, up: Axis, width: int, top: float, bottom: float) -> None:
        self.across, self.up, self.top, self.bottom = across, up, top, bottom
        self.left, self.right = 14 + LETTER * max(len(name) for _, name in up.ticks()), width - 18.0

    def at(self, time: float, value: float) -> tuple[float, float]:
        return self.across.place(time, self.left, self.right), self.up.place(
            value, self.bottom, self.top
        )

    def parts(self, title: str, time_title: str) -> list[Markup]:
        parts = [text(4, 16, title, font_weight="bold", font_size=14)]
        for value, name in self.up.ticks():
            y = self.at(0, value)[1]
            parts += [
                line([(self.left, y), (self.right, y)], RULE),
                text(self.left - 8, y + 4, name, "end", fill=GREY),
            ]
        for time, name in self.across.ticks():
            x = self.at(time, 0)[0]
            parts += [
                line([(x, self.bottom), (x, self.bottom + 5)], INK),
                text(x, self.bottom + 18, name, "middle", fill=GREY),
            ]
        parts.append(line([(self.left, self.bottom), (self.right, self.bottom)], INK))
        return [
            *parts,
            text((self.left + self.right) / 2, self.bottom + 36, time_title, "middle", fill=GREY),
        ]

    def clamped(self, x: float, content: str) -> float:
        """Where centred text must stand to stay within the picture."""
        half = len(content) * LETTER / 2
        return max(min(x, self.right + 14 - half), self.left + half)

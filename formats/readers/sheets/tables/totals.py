"""Running sums of a table's columns, by which a total is known whatever it is called."""

from decimal import Decimal

from formats.readers.sheets.cells.quantities import rough
from formats.readers.sheets.grid import Row

_FEWEST = 2


class Sums:
    """Rows are summed only when asked, as most tables have no row that could be a total."""

    def __init__(self, columns: list[int]) -> None:
        self._totals = dict.fromkeys(columns, Decimal(0))
        self._counts_at = {index: {Decimal(0): 0} for index in columns}
        self._waiting: list[Row] = []
        self.count = 0

    def add(self, row: Row) -> None:
        self._waiting.append(row)
        self.count += 1

    def fit(self, row: Row) -> set[int]:
        """The most columns in which the row is the sum of one run of rows that ends above it."""
        for count, earlier in enumerate(self._waiting, self.count - len(self._waiting) + 1):
            for index in self._totals:
                if number := rough(earlier.at(index)):
                    self._totals[index] += number.value
                self._counts_at[index].setdefault(self._totals[index], count)
        self._waiting.clear()
        runs: dict[int, set[int]] = {}
        for index, total in self._totals.items():
            if (number := rough(row.at(index))) and number.value > 0:
                start = self._counts_at[index].get(total - number.value, self.count)
                if start <= self.count - _FEWEST:
                    runs.setdefault(start, set()).add(index)
        return max(runs.values(), key=len, default=set())

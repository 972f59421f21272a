"""The contract's time cost of many finishes at once."""

import numpy as np

from engine.model.terms import DailyTerms, Terms
from engine.model.units import TICKS, Floats, Ints


def time_costs(terms: Terms, finishes: Ints) -> Floats:
    """`Terms.time_cost` of each, in floating point."""
    indirect, penalty, bonus = _by_date(terms.daily, finishes) if terms.daily else (0.0, 0.0, 0.0)
    costs = float(terms.fixed_indirect) + float(terms.indirect_rate) / TICKS * finishes + indirect
    if terms.due is not None:
        late = float(terms.penalty_rate) / TICKS * np.maximum(finishes - terms.due, 0) + penalty
        costs += late if terms.penalty_cap is None else np.minimum(late, float(terms.penalty_cap))
        before = terms.due if terms.bonus_before is None else terms.bonus_before
        costs -= float(terms.bonus_rate) / TICKS * np.maximum(before - finishes, 0) + bonus
    return costs


def _by_date(daily: DailyTerms, finishes: Ints) -> tuple[Floats, Floats, Floats]:
    """Each is worked out once for each last day."""
    count = daily.calendar.days_per_period
    days, places = np.unique(daily.calendar.days_worked(finishes), return_inverse=True)
    evenings = [round(day * TICKS / count) for day in days.tolist()]
    indirect, penalty, bonus = (
        np.array([float(amount(evening)) for evening in evenings])[places]
        for amount in (daily.indirect, daily.penalty, daily.bonus)
    )
    return indirect, penalty, bonus

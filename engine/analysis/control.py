"""The control card of the 1986 program: earned value analysis against the early S-curve."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from engine.analysis.s_curve import Budget, spending
from engine.analysis.schedule import Schedule
from engine.model.actuals import Actual, completed_share, planned_option
from engine.model.costs import Option, exact_sum
from engine.model.progress import spent_on
from engine.model.project import Project
from engine.model.units import TICKS, Money, ten_thousandths


class ControlCard(NamedTuple):
    """`figures` are money, ratios and periods. Each one that is None has a reason."""

    figures: dict[str, Money | None]
    reasons: dict[str, str]


def totals_from(
    plan: Schedule, status_time: int, actuals: Sequence[Actual], project: Project | None = None
) -> tuple[Money, Money]:
    """The earned value and the actual cost that per-activity progress adds up to.

    `project` has the modes that may be reported, which need not be those of the `plan`.
    """
    earned, spent = [], []
    for actual in actuals:
        budget = plan.costs[actual.activity]
        working = Option(int(plan.durations[actual.activity]), budget)
        if project and actual.mode is not None:
            working = planned_option(project.options[actual.activity], actual)
        earned.append(budget * completed_share(actual, working.duration, status_time))
        spent.append(spent_on(working, actual, status_time))
    return exact_sum(earned), exact_sum(spent)


def actual_end(plan: Schedule, actuals: Sequence[Actual]) -> int | None:
    """When the project ended, if it has. Dummies and milestones need not be reported."""
    finishes = {actual.activity: actual.finish for actual in actuals if actual.finish is not None}
    if any(time and own not in finishes for own, time in enumerate(plan.durations.tolist())):
        return None
    if finishes and plan.project.has_calendars:
        times = np.zeros(2 * len(plan.durations), np.int64)
        times[[2 * activity + 1 for activity in finishes]] = list(finishes.values())
        return plan.project.network.finish_of(times)
    return max(finishes.values(), default=None)


def control_card(
    plan: Schedule, time: int, earned: Money, spent: Money, ended: int | None, instant: int = 0
) -> ControlCard:
    """Several calendars need the `instant` of `time`, which may be on a day off."""
    budget, curve = (
        exact_sum(plan.costs),
        spending(plan, time, {}, instant)[0]
        if plan.project.has_calendars
        else Budget(plan.costs, plan.early),
    )
    planned = curve.at(time)
    on_plan = time <= plan.finish and ten_thousandths(planned) == ten_thousandths(earned)
    reached = time if on_plan else curve.time_of(earned, time)
    elapsed, reached = (time, reached) if ended is None else (ended, plan.finish)
    delay = Fraction(elapsed - reached, TICKS)
    reasons = {}

    def quotient(name: str, top: Money, bottom: Money, reason: str) -> Money | None:
        if bottom:
            return Fraction(top) / bottom
        reasons[name] = reason
        return None

    unspent, unearned = "the actual cost is 0", "the earned value is 0"
    figures: dict[str, Money | None] = {
        "budget": budget,
        "planned_value": planned,
        "earned_value": earned,
        "actual_cost": spent,
        "cost_index": quotient("cost_index", earned, spent, unspent),
        "time_index": quotient("time_index", earned, planned, "no work is planned by this time"),
        "cost_increase_percent": quotient(
            "cost_increase_percent", 100 * (spent - earned), earned, unearned
        ),
        "estimated_final_cost": quotient(
            "estimated_final_cost", budget * spent, spent and earned, unearned if spent else unspent
        ),
        "earned_schedule": Fraction(reached, TICKS),
        "time_based_index": quotient(
            "time_based_index", reached, max(elapsed, 0), "no time has passed"
        ),
        "time_delay": delay,
        "estimated_final_duration": Fraction(plan.finish, TICKS) + delay,
    }
    if not budget and ended is None:
        for name in (
            "earned_schedule",
            "time_based_index",
            "time_delay",
            "estimated_final_duration",
        ):
            figures[name], reasons[name] = None, "the budget is 0, so the S-curve is flat"
    return ControlCard(figures, reasons)

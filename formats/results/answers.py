"""The two direct questions: the cheapest way to finish by a time, and the earliest for a budget."""

from engine.analysis.questions import (
    earliest_within,
    earliest_within_total,
    least_total_by,
    point_at,
)
from formats.document.faults import Document, refuse
from formats.document.numbers import Number, exact, periods, rounded
from formats.results.curve import point_document
from formats.results.result import Result
from formats.results.schedule import schedule_document


def cheapest_document(result: Result, by: Number | str) -> Document:
    """The schedule with the least direct cost, and the point with the least total cost."""
    case, curve, latest = result.case, result.curve, result.time(by, "by")
    if latest < case.extent.crash:
        raise refuse(
            "/by",
            f"the project cannot finish by {by}: it needs at least {periods(case.extent.crash)}",
        )
    latest = min(latest, case.extent.normal)
    best = least_total_by(case.project, result.solver, curve, latest)
    schedule = schedule_document(result, point_at(result.solver, curve, latest))
    return {"by": by, "least_total": point_document(case, curve, best), **schedule}


def earliest_document(result: Result, budget: Number, basis: str) -> Document:
    """`basis` says whether the budget covers the `direct` or the `total` cost."""
    case, curve = result.case, result.curve
    if basis == "total":
        point = earliest_within_total(case.project, result.solver, curve, exact(budget))
        least = curve.optimum.cost + case.project.terms.time_cost(curve.optimum.duration)
    else:
        point, least = earliest_within(result.solver, curve, exact(budget)), curve.points[-1].cost
    if point is None:
        raise refuse(
            "/budget", f"budget {budget} is below the least {basis} cost, {rounded(least)}"
        )
    return {"budget": budget, "basis": basis, **schedule_document(result, point)}

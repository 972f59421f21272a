"""The acceleration statement: the price of an earlier finish, with the means to check it."""

from fractions import Fraction

from engine.analysis.schedule import Schedule, changes
from engine.solvers.edges import Kind
from engine.solvers.flow.certificate import Flow, dual_flows
from engine.solvers.interface import Point
from formats.document.faults import Document, refuse
from formats.document.numbers import periods, rounded
from formats.results.agreed import (
    digest_of,
    exact_amount,
    exact_time,
    labels_of,
    names_in,
    network_of,
)
from formats.results.crash_plan import change_rows
from formats.results.curve import point_document
from formats.results.result import Result

STATEMENT_FORMAT = 1
_PROVEN = "Each direct cost is the least possible. The flows in the certificate prove it."
_BOUNDED = (
    "This project has modes or non-convex costs, so this statement has a bound and no flow "
    "certificate. Its schedules and sums can be checked; its lower bounds rest on the HiGHS solver."
)
_FLOW_NAMES = {
    Kind.NOT_BEFORE: "not_before",
    Kind.FINISH_AFTER: "finish_after",
    Kind.FINISH_BY: "finish_by",
    Kind.STARTED: "started",
    Kind.END: "end",
}


def statement_figures(result: Result, longer: Point, shorter: Point) -> Document:
    if shorter.duration > longer.duration:
        raise refuse(
            "/to",
            f"to ({periods(shorter.duration)}) must not be after from ({periods(longer.duration)})",
        )
    case, terms = result.case, result.case.project.terms
    old, new = longer.duration, shorter.duration
    before, after = result.schedule(longer), result.schedule(shorter)
    extra = shorter.cost - longer.cost
    activities = change_rows(case, before, after)
    for row, activity in zip(activities, changes(before, after), strict=True):
        own = after.cost_of(activity) - before.cost_of(activity)
        row["share_percent"] = rounded(Fraction(100 * own) / extra) if rounded(extra) else None
    document = {
        "format": STATEMENT_FORMAT,
        **case.heading(),
        "from": periods(old),
        "to": periods(new),
        "from_finish": periods(before.finish),
        "direct_cost_from": rounded(longer.cost),
        "direct_cost_to": rounded(shorter.cost),
        "additional_direct_cost": rounded(extra),
        "indirect_cost_saved": rounded(terms.indirect(old) - terms.indirect(new)),
        "penalty_avoided": rounded(terms.penalty(old) - terms.penalty(new)),
        "bonus_gained": rounded(terms.bonus(new) - terms.bonus(old)),
        "net_cost": rounded(extra + terms.time_cost(new) - terms.time_cost(old)),
        "activities": activities,
        "note": _BOUNDED if case.project.choices else _PROVEN,
    }
    if before.finish < old:
        document["note"] += (
            f" The schedule for {periods(old)} already finishes at {periods(before.finish)}, so "
            "the savings for the time between need no acceleration: to leave them out, start "
            f"from {periods(before.finish)}."
        )
    if case.clock.calendar:
        for name, point in (("from_date", longer), ("to_date", shorter)):
            document[name] = point_document(case, result.curve, point)["finish_date"]
    return document


def statement_document(result: Result, longer: Point, shorter: Point) -> Document:
    document, project = statement_figures(result, longer, shorter), result.case.project
    names, network, labels = names_in(project), network_of(result.case), labels_of(result.case)
    certificate = {
        "kind": "bound" if project.choices else "flow",
        "network_sha256": digest_of(network),
        "network": network,
        "labels_sha256": digest_of(labels),
        "labels": labels,
    }
    relaxed = project.relaxed()
    for side, point in (("from", longer), ("to", shorter)):
        proof: Document = {"schedule": _schedule(result.schedule(point), names), "flow": None}
        if project.choices:
            figures = point_document(result.case, result.curve, point)
            proof |= {name: figures[name] for name in ("lower_bound", "proven_optimal")}
        flows = [_flow(flow, names) for flow in dual_flows(relaxed, point.duration)]
        certificate[side] = {**proof, "hull_flow" if project.choices else "flow": flows}
    return {**document, "certificate": certificate}


def _flow(flow: Flow, names: list[str]) -> Document:
    if flow.kind == Kind.LINK:
        return {"on": "link", "link": flow.item, "amount": exact_amount(flow.amount)}
    return {
        "on": _FLOW_NAMES[flow.kind],
        "id": names[flow.item],
        "amount": exact_amount(flow.amount),
    }


def _schedule(schedule: Schedule, names: list[str]) -> list[Document]:
    rows = []
    for index, name in enumerate(names):
        row = {
            "id": name,
            # A running activity that has to wait is shown as if its work came last.
            "start": exact_time(schedule.early[2 * index + 1] - schedule.durations[index]),
            "duration": exact_time(schedule.durations[index]),
        }
        rows.append(
            row if schedule.mode_of(index) is None else {**row, "mode": schedule.mode_of(index)}
        )
    return rows

"""The acceleration statement: the price of an earlier finish, with the means to check it."""

from fractions import Fraction

from engine.analysis.schedule import Schedule, changes
from engine.model.project import Project
from engine.solvers.dues import with_hidden_activities
from engine.solvers.edges import Kind
from engine.solvers.flow.certificate import Flow, dual_flows
from engine.solvers.interface import Point
from formats.document.faults import Document, refuse
from formats.document.numbers import periods, rounded
from formats.project.case import Case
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
_ON_CALENDARS = (
    "This project runs on several calendars, so this statement has a bound and no flow "
    "certificate. Its schedules and sums can be checked; its lower bounds rest on the solver."
)
_WITH_DUES = " What is least is the direct cost together with the activities' own penalties."
_ASSUMED = " Some crash limits and prices are a rule's assumption, and not quoted."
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
    extra, spared = shorter.direct - longer.direct, (longer.penalty or 0) - (shorter.penalty or 0)
    activities = change_rows(case, before, after)
    for row, activity in zip(activities, changes(before, after), strict=True):
        own = after.cost_of(activity) - before.cost_of(activity)
        row["share_percent"] = rounded(Fraction(100 * own) / extra) if rounded(extra) else None
    document = {
        "format": STATEMENT_FORMAT + _has_more_than_format_1(case),
        **{name: own for name, own in case.heading().items() if name != "working_days"},
        "from": periods(old),
        "to": periods(new),
        "from_finish": periods(before.finish),
        "direct_cost_from": rounded(longer.direct),
        "direct_cost_to": rounded(shorter.direct),
        "additional_direct_cost": rounded(extra),
        "indirect_cost_saved": rounded(terms.indirect(old) - terms.indirect(new)),
        "penalty_avoided": rounded(terms.penalty(old) - terms.penalty(new) + spared),
        "bonus_gained": rounded(terms.bonus(new) - terms.bonus(old)),
        "net_cost": rounded(extra - spared + terms.time_cost(new) - terms.time_cost(old)),
        "activities": activities,
        "note": _PROVEN if has_flow(case.project) else _BOUNDED,
    }
    if case.project.has_calendars:
        document["note"] = _ON_CALENDARS
    if case.project.priced_dues:
        document["note"] += _WITH_DUES
    if case.ruled.assumed:
        document["note"] += _ASSUMED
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
        "kind": "flow" if has_flow(project) else "bound",
        "network_sha256": digest_of(network),
        "network": network,
        "labels_sha256": digest_of(labels),
        "labels": labels,
    }
    relaxed = project.relaxed()
    for side, point in (("from", longer), ("to", shorter)):
        proof: Document = {"schedule": _schedule(result.schedule(point), names), "flow": None}
        if not has_flow(project):
            figures = point_document(result.case, result.curve, point)
            proof |= {name: figures[name] for name in ("lower_bound", "proven_optimal")}
        if not project.has_calendars:
            flows = dual_flows(with_hidden_activities(relaxed), point.duration)
            rows = filter(None, (_flow(flow, project, names) for flow in flows))
            proof["flow" if has_flow(project) else "hull_flow"] = list(rows)
        certificate[side] = proof
    return {**document, "certificate": certificate}


def _has_more_than_format_1(case: Case) -> bool:
    """A statement has the lowest format that holds it, so that older verifiers can check it."""
    project, terms, calendar = case.project, case.project.terms, case.clock.calendar
    further = (terms.daily, terms.bonus_before, terms.penalty_cap)
    has_extra_days = bool(calendar and calendar.extra_workdays)
    return (
        project.has_calendars
        or bool(case.ruled.assumed)
        or bool(project.priced_dues)
        or has_extra_days
        or further != (None,) * 3
    )


def has_flow(project: Project) -> bool:
    """Whether its statement proves the costs least."""
    return not (project.choices or project.has_calendars)


def _flow(flow: Flow, project: Project, names: list[str]) -> Document | None:
    """What passes through a hidden activity rests on its owner's due time."""
    if flow.kind == Kind.LINK and flow.item >= len(project.network.lag):
        owner = project.priced_dues[flow.item - len(project.network.lag)].activity
        return {"on": "due", "id": names[owner], "amount": exact_amount(flow.amount)}
    if flow.kind != Kind.LINK and flow.item >= len(names):
        return None
    if flow.kind == Kind.LINK:
        return {"on": "link", "link": flow.item, "amount": exact_amount(flow.amount)}
    return {
        "on": _FLOW_NAMES[flow.kind],
        "id": names[flow.item],
        "amount": exact_amount(flow.amount),
    }


def _schedule(schedule: Schedule, names: list[str]) -> list[Document]:
    rows, times = [], schedule.project.network.earliest(schedule.durations, schedule.durations)
    for index, name in enumerate(names):
        row = {
            "id": name,
            # A running activity that has to wait is shown as if its work came last.
            "start": exact_time(times[2 * index]),
            "duration": exact_time(schedule.durations[index]),
        }
        rows.append(
            row if schedule.mode_of(index) is None else {**row, "mode": schedule.mode_of(index)}
        )
    return rows

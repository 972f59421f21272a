"""The acceleration statement: the price of an earlier finish, with the means to check it."""

import hashlib
import json
from fractions import Fraction
from functools import partial

from engine.analysis.schedule import Schedule, changes
from engine.model.project import Project
from engine.model.units import NEVER, TICKS, Money, ratio
from engine.solvers.edges import Kind
from engine.solvers.flow.certificate import dual_flows
from engine.solvers.interface import Point
from formats.document.faults import Document, refuse
from formats.document.numbers import periods, rounded
from formats.project.links import link_type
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
    names = _names(project)
    network = {
        **{name: document[name] for name in ("currency", "time_unit")},
        "normal_duration": _time(result.case.extent.normal),
        **_network(project, names),
    }
    certificate = {
        "kind": "bound" if project.choices else "flow",
        "network_sha256": _digest(network),
        "network": network,
    }
    for side, point in (("from", longer), ("to", shorter)):
        proof: Document = {"schedule": _schedule(result.schedule(point), names), "flow": None}
        if project.choices:
            figures = point_document(result.case, result.curve, point)
            proof |= {name: figures[name] for name in ("lower_bound", "proven_optimal")}
        else:
            proof["flow"] = [
                {"on": "link", "link": flow.item, "amount": _exact(flow.amount)}
                if flow.kind == Kind.LINK
                else {
                    "on": _FLOW_NAMES[flow.kind],
                    "id": names[flow.item],
                    "amount": _exact(flow.amount),
                }
                for flow in dual_flows(project, point.duration)
            ]
        certificate[side] = proof
    return {**document, "certificate": certificate}


def _digest(network: Document) -> str:
    """The same for any order of activities and links. The verifier has its own copy."""
    text = partial(json.dumps, sort_keys=True)
    unordered = {name: sorted(network[name], key=text) for name in ("activities", "links")}
    return hashlib.sha256(text(network | unordered).encode()).hexdigest()


def _exact(amount: Money) -> int | str:
    """Text unless a small whole number, so that no JSON reader rounds it."""
    if amount.denominator == 1 and abs(amount.numerator) < 2**53:
        return amount.numerator
    return str(rounded(amount) if 10_000 % amount.denominator == 0 else amount)


def _time(ticks: int) -> int | str:
    return _exact(ratio(int(ticks), TICKS))


def _names(project: Project) -> list[str]:
    taken, prefix = set(project.ids), "node "
    while any(prefix + node in taken for node in project.node_ids):
        prefix = "_" + prefix
    return [*project.ids, *(prefix + node for node in project.node_ids)]


def _network(project: Project, names: list[str]) -> Document:
    network, terms = project.network, project.terms
    activities = []
    for index, (name, options) in enumerate(zip(names, project.options, strict=True)):
        activity: Document = {"id": name}
        if options[0].mode is None:
            corners = dict(corner for option in options for corner in option.corners())
            activity["cost_points"] = [
                [_time(time), _exact(cost)] for time, cost in corners.items()
            ]
        else:
            activity["modes"] = {o.mode: [_time(o.duration), _exact(o.cost)] for o in options}
        limits = (
            ("not_before", network.not_before, 0),
            ("finish_after", network.finish_after, 0),
            ("finish_by", network.finish_by, NEVER),
        )
        activity |= {
            field: _time(times[index]) for field, times, absent in limits if times[index] != absent
        }
        if network.started[index]:
            activity["started"] = True
        activities.append(activity)
    links = zip(network.tail.tolist(), network.head.tolist(), network.lag.tolist(), strict=True)
    return {
        "indirect_cost_per_period": _exact(terms.indirect_rate),
        "due": _time(terms.due or 0),
        "penalty_per_period": _exact(terms.penalty_rate),
        "bonus_per_period": _exact(terms.bonus_rate),
        "activities": activities,
        "links": [
            [names[tail >> 1], names[head >> 1], link_type(tail, head), _time(lag)]
            for tail, head, lag in links
        ],
    }


def _schedule(schedule: Schedule, names: list[str]) -> list[Document]:
    rows = []
    for index, name in enumerate(names):
        row = {
            "id": name,
            "start": _time(schedule.early[2 * index]),
            "duration": _time(schedule.durations[index]),
        }
        rows.append(
            row if schedule.mode_of(index) is None else {**row, "mode": schedule.mode_of(index)}
        )
    return rows

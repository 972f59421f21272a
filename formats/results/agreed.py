"""The part of a statement that both sides must have agreed on: the network, and its labels."""

import hashlib
import json
from functools import partial
from itertools import compress

from engine.model.project import Project
from engine.model.units import NEVER, TICKS, Money, ratio
from formats.document.faults import Document
from formats.document.numbers import rounded
from formats.project.case import Case
from formats.project.links import link_type
from formats.project.schema import WEEKDAYS
from formats.results.dates import last_reported


def network_of(case: Case) -> Document:
    """All that the figures depend on."""
    heading = case.heading()
    return {
        **{name: heading[name] for name in ("currency", "time_unit")},
        "normal_duration": exact_time(case.extent.normal),
        **_network(case.project, names_in(case.project)),
    }


def labels_of(case: Case) -> Document:
    """All that the names and dates depend on."""
    names = zip(case.plan.ids, case.names, strict=True)
    labels = {name: case.document.get(name) for name in ("name", "reference")}
    labels["activities"] = {key: name for key, name in names if name is not None}
    if calendar := case.clock.calendar:
        labels["calendar"] = {
            "first_day": calendar.first_day,
            "workdays": [day[:3] for day in compress(WEEKDAYS, calendar.weekmask)],
            "holidays": calendar.holidays,
            "days_per_period": calendar.days_per_period,
            "tolerance_days": exact_time(calendar.slip),
            "last_reported": last_reported(case.document.get("progress", {})),
        }
    return labels


def digest_of(part: Document) -> str:
    """The same for any order of activities and links. The verifier has its own copy."""
    text = partial(json.dumps, sort_keys=True)
    lists = ("activities", "links") if "links" in part else ()
    unordered = {name: sorted(part[name], key=text) for name in lists}
    return hashlib.sha256(text(part | unordered).encode()).hexdigest()


def exact_amount(amount: Money) -> int | str:
    """Text unless a small whole number, so that no JSON reader rounds it."""
    if amount.denominator == 1 and abs(amount.numerator) < 2**53:
        return amount.numerator
    return str(rounded(amount) if 10_000 % amount.denominator == 0 else amount)


def exact_time(ticks: int) -> int | str:
    return exact_amount(ratio(int(ticks), TICKS))


def names_in(project: Project) -> list[str]:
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
                [exact_time(time), exact_amount(cost)] for time, cost in corners.items()
            ]
        else:
            activity["modes"] = {
                o.mode: [exact_time(o.duration), exact_amount(o.cost)] for o in options
            }
        limits = (
            ("not_before", network.not_before, 0),
            ("finish_after", network.finish_after, 0),
            ("finish_by", network.finish_by, NEVER),
        )
        activity |= {
            field: exact_time(times[index])
            for field, times, absent in limits
            if times[index] != absent
        }
        if network.started[index]:
            activity["started"] = True
        activities.append(activity)
    links = zip(network.tail.tolist(), network.head.tolist(), network.lag.tolist(), strict=True)
    return {
        "indirect_cost_per_period": exact_amount(terms.indirect_rate),
        "due": exact_time(terms.due or 0),
        "penalty_per_period": exact_amount(terms.penalty_rate),
        "bonus_per_period": exact_amount(terms.bonus_rate),
        "activities": activities,
        "links": [
            [names[tail >> 1], names[head >> 1], link_type(tail, head), exact_time(lag)]
            for tail, head, lag in links
        ],
    }

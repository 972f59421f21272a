"""Checks an acceleration statement in exact arithmetic, with no solver and no other project code.

It runs on its own too: python verify.py statement.json

For each of the two durations, the schedule shows that the stated cost can be reached, and the flow
shows that nothing cheaper exists. Every constraint reads `later - earlier >= length`. Multiply
each by its flow, which is not negative, and add them up. Where the flow into each activity equals
the flow out, all start times cancel, and for any feasible schedule

    sum(flow * length) + sum(through * duration) <= 0

where `through` runs from an activity's start to its finish. Adding that to the schedule's cost:

    cost >= sum(flow * length) + sum(least value of cost(d) + through * d over the durations d)

A cost is straight between its points, so that least value is found at one of them. With modes
the same sum is a floor that the cost need not reach.

Every field is checked, and one that is not known is refused.
"""

import hashlib
import json
import sys
from collections import Counter, defaultdict
from datetime import date, timedelta
from fractions import Fraction
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

HALF_DIGIT = Fraction(1, 20_000)
"""Figures are stated to four decimals."""

Json = dict[str, Any]
Event = tuple[str, str]
Constraint = tuple[Event, Event, Fraction]
ZERO: Event = ("", "time zero")

PROVEN = "Each direct cost is the least possible. The flows in the certificate prove it."
BOUNDED = (
    "This project has modes or non-convex costs, so this statement has a bound and no flow "
    "certificate. Its schedules and sums can be checked; its lower bounds rest on the HiGHS solver."
)
EARLY = (
    " The schedule for {0} already finishes at {1}, so the savings for the time between need no "
    "acceleration: to leave them out, start from {1}."
)
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
FIELDS = {
    "statement": "format name reference currency time_unit from to from_finish direct_cost_from "
    "direct_cost_to additional_direct_cost indirect_cost_saved penalty_avoided bonus_gained "
    "net_cost activities note from_date? to_date? certificate",
    "change": "id name duration_from duration_to shortened_by additional_cost share_percent "
    "mode_from? mode_to?",
    "certificate": "kind network_sha256 network labels_sha256? labels? from to",
    "network": "currency time_unit normal_duration indirect_cost_per_period due "
    "penalty_per_period bonus_per_period activities links",
    "activity": "id cost_points? modes? not_before? finish_after? finish_by? started?",
    "labels": "name reference activities calendar?",
    "calendar": "first_day workdays holidays days_per_period tolerance_days last_reported",
    "flow proof": "schedule flow",
    "bound proof": "schedule flow lower_bound proven_optimal hull_flow?",
    "schedule entry": "id start duration",
    "schedule entry with modes": "id start duration mode",
    "flow on a link": "on link amount",
    "flow on a limit": "on id amount",
}
"""The fields of each part. Those with ? may be absent."""


class FalseStatementError(Exception):
    """The statement does not hold."""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise FalseStatementError(fault)


def number(value: object) -> Fraction:
    text = str(value)
    require(len(text.lower().partition("e")[2]) < 4, f"{text!r} is not a plain number")
    return Fraction(text)


def shown(amount: Fraction) -> str:
    whole, rest = divmod(round(abs(amount) * 10_000), 10_000)
    return f"{'-' * (amount < 0)}{whole}.{rest:04}".rstrip("0").rstrip(".")


def fields(part: Json, kind: str) -> Json:
    known = FIELDS[kind].split()
    for name in part.keys() - {own.rstrip("?") for own in known}:
        raise FalseStatementError(f"the {kind} has the unknown field {name!r}")
    for name in known:
        require(name[-1] == "?" or name in part, f"the {kind} has no {name}")
    return part


def unrepeated(pairs: list[tuple[str, Any]]) -> Json:
    """JSON readers differ in which value of a repeated key they show."""
    if len(part := dict(pairs)) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        raise FalseStatementError(f"the key {name!r} is given twice")
    return part


def agree(what: str, stated: object, actual: Fraction) -> None:
    require(abs(number(stated) - actual) <= HALF_DIGIT, f"{what} is {shown(actual)}, not {stated}")


def constraints(network: Json, end: Fraction) -> dict[tuple[str, object], Constraint]:
    """Each constraint as (earlier event, later event, length), under the name that flows use."""
    found: dict[tuple[str, object], Constraint] = {}
    for place, (predecessor, successor, kind, lag) in enumerate(network["links"]):
        require(kind in ("FS", "SS", "FF", "SF"), f"link {place} has the unknown type {kind!r}")
        found["link", place] = (predecessor, kind[0]), (successor, kind[1]), number(lag)
    for activity in network["activities"]:
        name, release = activity["id"], number(activity.get("not_before", 0))
        start, finish = (name, "S"), (name, "F")
        found["not_before", name] = ZERO, start, release
        found["finish_after", name] = ZERO, finish, number(activity.get("finish_after", 0))
        found["end", name] = finish, ZERO, -end
        if "finish_by" in activity:
            found["finish_by", name] = finish, ZERO, -number(activity["finish_by"])
        if activity.get("started"):
            found["started", name] = start, ZERO, -release
    return found


def points(activity: Json) -> list[tuple[Fraction, Fraction]]:
    given = activity["modes"].values() if "modes" in activity else activity["cost_points"]
    return sorted((number(duration), number(cost)) for duration, cost in given)


def cost_of(activity: Json, entry: Json) -> Fraction:
    duration, corners = number(entry["duration"]), points(activity)
    if "modes" in activity:
        corners = points({"cost_points": [activity["modes"][entry["mode"]]]})
    for (short, dear), (long, cheap) in pairwise([corners[0], *corners]):
        if short <= duration <= long:
            return cheap + (dear - cheap) * (long - duration) / (long - short or 1)
    raise FalseStatementError(f"{activity['id']!r} cannot take {entry['duration']}")


def is_convex(activity: Json) -> bool:
    corners = points(fields(activity, "activity"))
    require(
        ("modes" in activity) != ("cost_points" in activity), f"{activity['id']!r} has two costs"
    )
    if "modes" in activity:
        return len(corners) == 1
    slopes = [(cheap - dear) / (long - short) for (short, dear), (long, cheap) in pairwise(corners)]
    return slopes == sorted(slopes)


def event_times(network: Json, schedule: list[Json]) -> dict[Event, Fraction]:
    times = {ZERO: Fraction(0)}
    for activity, entry in zip(network["activities"], schedule, strict=True):
        name = activity["id"]
        fields(entry, "schedule entry" + " with modes" * ("modes" in activity))
        require(entry["id"] == name and (name, "S") not in times, f"{name!r} is out of place")
        times[name, "S"] = number(entry["start"])
        times[name, "F"] = number(entry["start"]) + number(entry["duration"])
    return times


def finish_of(network: Json, end: Fraction, schedule: list[Json]) -> Fraction:
    """The schedule's finish, which an unbroken chain of constraints must hold back from time 0."""
    times = event_times(network, schedule)
    holds: dict[Event, list[Event]] = defaultdict(list)
    for earlier, later, length in constraints(network, end).values():
        if later != ZERO and times[later] - times[earlier] == length:
            holds[earlier] += [(later[0], "S"), (later[0], "F")]
    held = [ZERO]
    for event in held:
        held += holds.pop(event, ())
    finish = max(times.values())
    idle = f"from_finish is not {shown(finish)}: that schedule starts some work later than it could"
    require(any(times[event] == finish for event in held), idle)
    return finish


def floor_of(network: Json, end: Fraction, flows: list[Json]) -> Fraction:
    """The cost below which these flows prove that no schedule can be."""
    floor, rules = Fraction(0), constraints(network, end)
    inflow: dict[Event, Fraction] = defaultdict(Fraction)
    for flow in flows:
        fields(flow, "flow on a link" if flow["on"] == "link" else "flow on a limit")
        earlier, later, length = rules[flow["on"], flow.get("link", flow.get("id"))]
        amount = number(flow["amount"])
        require(amount > 0, "a flow is not positive")
        floor += amount * length
        inflow[later] += amount
        inflow[earlier] -= amount
    for activity in network["activities"]:
        through = inflow[activity["id"], "S"]
        require(through == -inflow[activity["id"], "F"], f"flow is lost at {activity['id']!r}")
        floor += min(cost + through * duration for duration, cost in points(activity))
    return floor


def check_duration(network: Json, end: Fraction, proof: Json, with_flow: bool) -> list[Fraction]:
    """Check one duration's schedule and its flow or bound, and return each activity's cost."""
    fields(proof, "flow proof" if with_flow else "bound proof")
    times = event_times(network, proof["schedule"])
    costs = list(map(cost_of, network["activities"], proof["schedule"]))
    for (kind, item), (earlier, later, length) in constraints(network, end).items():
        require(times[later] - times[earlier] >= length, f"a schedule breaks {kind} {item!r}")
    floor = floor_of(network, end, proof["flow"] if with_flow else proof.get("hull_flow", []))
    if with_flow:
        require(sum(costs) - floor <= HALF_DIGIT, f"the flow proves only a cost of {shown(floor)}")
        return costs
    gap = sum(costs) - number(proof["lower_bound"])
    require(proof["flow"] is None, "a bound has no flow")
    require(gap >= -HALF_DIGIT, "a bound exceeds its cost")
    require(isinstance(proof["proven_optimal"], bool), "proven_optimal is neither true nor false")
    require(gap <= HALF_DIGIT or not proof["proven_optimal"], "a proven cost is above its bound")
    return costs


def last_day(calendar: Json, duration: Fraction) -> str:
    """The last day worked in a project of this duration."""
    fields(calendar, "calendar")
    tolerance, day = number(calendar["tolerance_days"]), date.fromisoformat(calendar["first_day"])
    require(0 <= tolerance < Fraction(1, 100), "the calendar's tolerance is too wide")
    left = duration * number(calendar["days_per_period"]) - tolerance - 1
    weekdays, holidays = set(map(WEEKDAYS.index, calendar["workdays"])), set(calendar["holidays"])
    while left > 0:
        day += timedelta(1)
        left -= day.weekday() in weekdays and day.isoformat() not in holidays
    reported = calendar["last_reported"] and date.fromisoformat(calendar["last_reported"])
    return max(day, reported or day).isoformat()


def check_labels(statement: Json, labels: Json) -> None:
    for name in ("name", "reference"):
        require(statement[name] == labels[name], f"its {name} is not {labels[name]!r}")
    for row in statement["activities"]:
        name = labels["activities"].get(row["id"])
        require(row["name"] == name, f"the name of {row['id']!r} is {name!r}, not {row['name']!r}")
    for side in ("from", "to"):
        calendar, stated = labels.get("calendar"), statement.get(f"{side}_date", "absent")
        day = "absent" if calendar is None else last_day(calendar, number(statement[side]))
        require(stated == day, f"{side}_date is {day}, not {stated!r}")


def check_agreed(statement: Json, network: Json, labels: Json) -> None:
    """Check a statement that holds against the `network` and `labels` of the agreed project."""
    certificate, different = statement["certificate"], "it is not for the agreed project"
    stated = certificate["network"]
    for name in sorted(network.keys() - {"activities", "links"}):
        was = f"its {name} is {stated[name]!r}, and the project's is {network[name]!r}"
        require(stated[name] == network[name], f"{different}: {was}")
    for name in ("activities", "links"):
        its, ours = (
            Counter(json.dumps(item, sort_keys=True) for item in own[name])
            for own in (stated, network)
        )
        added, lacking = next(iter(its - ours), "nothing"), next(iter(ours - its), "nothing")
        require(its == ours, f"{different}: in its {name} it has {added} for {lacking}")
    # A spreadsheet has no title of its own, and so agrees with any.
    titles = {name: statement[name] for name in ("name", "reference") if labels[name] is None}
    check_labels(statement, labels | titles)
    for name in ("activities", "calendar"):
        same = certificate.get("labels", labels).get(name) == labels.get(name)
        require(same, f"{different}: its labels differ in their {name}")


def digest(network: Json) -> str:
    """Names a network or its labels, whatever the order of its activities and links."""
    text = partial(json.dumps, sort_keys=True)
    lists = ("activities", "links") if "links" in network else ()
    unordered = {name: sorted(network[name], key=text) for name in lists}
    return hashlib.sha256(text(network | unordered).encode()).hexdigest()


def verify(statement: Json) -> bool:
    """Raise unless every figure holds. True if the costs are also proven least."""
    require(str(statement["format"]) == "1", "the statement's format is not 1")
    require("certificate" in statement, "it has no certificate")
    certificate = fields(fields(statement, "statement")["certificate"], "certificate")
    network = fields(certificate["network"], "network")
    with_flow = all(list(map(is_convex, network["activities"])))
    kind = "flow" if with_flow else "bound"
    require(certificate["kind"] == kind, f"a network with such costs has a {kind} for its proof")
    require(digest(network) == certificate["network_sha256"], "the network has another digest")
    for label in ("currency", "time_unit"):
        require(statement[label] == network[label], f"its {label} is not the network's")
    old, new, due = number(statement["from"]), number(statement["to"]), number(network["due"])
    require(new <= old <= number(network["normal_duration"]), "from is before to, or beyond normal")
    before = check_duration(network, old, certificate["from"], with_flow)
    after = check_duration(network, new, certificate["to"], with_flow)

    finish = finish_of(network, old, certificate["from"]["schedule"])
    extra = sum(after, Fraction(0)) - sum(before)
    saved = number(network["indirect_cost_per_period"]) * (old - new)
    avoided = number(network["penalty_per_period"]) * (max(old, due) - max(new, due))
    gained = number(network["bonus_per_period"]) * (min(old, due) - min(new, due))
    for name, actual in {
        "from_finish": finish,
        "direct_cost_from": sum(before, Fraction(0)),
        "direct_cost_to": sum(after, Fraction(0)),
        "additional_direct_cost": extra,
        "indirect_cost_saved": saved,
        "penalty_avoided": avoided,
        "bonus_gained": gained,
        "net_cost": extra - saved - avoided - gained,
    }.items():
        agree(name, statement[name], actual)
    check_changes(statement, before, after)

    note = (PROVEN if with_flow else BOUNDED) + EARLY.format(shown(old), shown(finish)) * (
        finish < old
    )
    require(statement["note"] == note, "its note is not the one that its figures call for")
    if certificate.keys() & {"labels", "labels_sha256"}:
        labels = fields(certificate["labels"], "labels")
        require(digest(labels) == certificate["labels_sha256"], "the labels have another digest")
        check_labels(statement, labels)
    return with_flow


def check_changes(statement: Json, before: list[Fraction], after: list[Fraction]) -> None:
    """The list of activities that change, given each one's cost `before` and `after`."""
    schedules = (statement["certificate"][side]["schedule"] for side in ("from", "to"))
    extra = sum(after, Fraction(0)) - sum(before)
    listed = {row["id"]: fields(row, "change") for row in statement["activities"]}
    require(len(listed) == len(statement["activities"]), "an activity is listed twice")
    for was, now, cost_before, cost_after in zip(*schedules, before, after, strict=True):
        name, first, last = was["id"], number(was["duration"]), number(now["duration"])
        if (first, was.get("mode")) == (last, now.get("mode")):
            continue
        require(name in listed, f"{name!r} changes but is not listed")
        row, own = listed.pop(name), cost_after - cost_before
        figures = {
            "duration_from": first,
            "duration_to": last,
            "shortened_by": first - last,
            "additional_cost": own,
        }
        if abs(extra) >= HALF_DIGIT:
            figures["share_percent"] = 100 * own / extra
        else:
            require(row["share_percent"] is None, f"{name!r} has a share of nothing")
        for field, actual in figures.items():
            agree(f"{field} of {name!r}", row[field], actual)
        modes = row.get("mode_from"), row.get("mode_to")
        require(modes == (was.get("mode"), now.get("mode")), f"the modes of {name!r} differ")
    require(not listed, f"{next(iter(listed), '')!r} is listed but does not change")


def doubts(statement: Json) -> list[str]:
    """How far a price that is not proven can be from the least."""
    certificate, lines = statement["certificate"], []
    costs = {side: number(statement[f"direct_cost_{side}"]) for side in ("from", "to")}
    floors = {}
    for side, cost in costs.items():
        end, proof = number(statement[side]), certificate[side]
        floors[side] = min(floor_of(certificate["network"], end, proof.get("hull_flow", [])), cost)
        if (gap := cost - number(proof["lower_bound"])) > HALF_DIGIT:
            lines.append(
                f"WARNING: the cost at {shown(end)} is {shown(gap)} above its own lower bound of "
                f"{shown(cost - gap)}, so it may be that much too high."
            )
    low, high = max(floors["to"] - costs["from"], Fraction(0)), costs["to"] - floors["from"]
    return [
        *lines,
        f"The least additional direct cost is proven to lie between {shown(low)} and "
        f"{shown(high)}. The statement's own bounds are a solver's word, and are not checked.",
    ]


def main(raw: bytes, agreed: tuple[Json, Json] | None = None) -> int:
    """Print the verdict and return the exit code: 0 proven, 1 false, 3 sound but with no proof.

    `agreed` is the network and the labels of the project that the statement must be for.
    """
    try:
        statement = json.loads(raw, parse_float=str, object_pairs_hook=unrepeated)
        proven = verify(statement)
        if agreed:
            check_agreed(statement, *agreed)
        lines = [] if proven else doubts(statement)
    except FalseStatementError as error:
        print(f"The statement does NOT hold: {error}.")
        return 1
    except (
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        print(f"This is not a whole acceleration statement ({error!r}).")
        return 1
    old, new, finish, extra, net = (
        shown(number(statement[name]))
        for name in ("from", "to", "from_finish", "additional_direct_cost", "net_cost")
    )
    print(f"From {old} to {new}: additional direct cost {extra}, net cost {net}.")
    if finish != old:
        print(f"Note: without acceleration the work already ends at {finish}.")
    certificate = statement["certificate"]
    print(f"Network SHA-256: {certificate['network_sha256']}")
    if "labels" in certificate:
        print(f"Names and calendar SHA-256: {certificate['labels_sha256']}")
    if agreed:
        print("Its network, names and dates are those of the agreed project.")
    elif "labels" in certificate:
        print("To check that these are the agreed project's, use `crashcurve verify --project`.")
    else:
        print("WARNING: its names and dates are NOT checked: use `crashcurve verify --project`.")
    if proven:
        print("The statement holds: both schedules are feasible and no cheaper ones exist.")
        return 0
    print(*lines, sep="\n")
    print("The schedules and sums hold. With no flow certificate, least cost is NOT proven here.")
    return 3


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).read_bytes()))

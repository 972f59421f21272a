"""Checks an acceleration statement in exact arithmetic, with no solver and no other project code.

It runs on its own too: python verify.py statement.json

For each of the two durations, the schedule shows that the stated cost can be reached, and the flow
shows that nothing cheaper exists. Every constraint reads `later - earlier >= length`. Multiply
each by its flow, which is not negative, and add them up. Where the flow into each activity equals
the flow out, all start times cancel, and for any feasible schedule

    sum(flow * length) + sum(through * duration) <= 0

where `through` runs from an activity's start to its finish. Adding that to the schedule's cost:

    cost >= sum(flow * length) + sum(least value of cost(d) + through * d over the durations d)

A cost is straight between its points, so that least value is found at one of them.
"""

import hashlib
import json
import sys
from collections import defaultdict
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


class FalseStatementError(Exception):
    """The statement does not hold."""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise FalseStatementError(fault)


def number(value: object) -> Fraction:
    text = str(value)
    require(len(text.lower().partition("e")[2]) < 4, f"{text} is not a plain number")
    return Fraction(text)


def agree(what: str, stated: object, actual: Fraction) -> None:
    require(
        abs(number(stated) - actual) <= HALF_DIGIT, f"{what} is {float(actual):.4f}, not {stated}"
    )


def constraints(network: Json, end: Fraction) -> dict[tuple[str, object], Constraint]:
    """Each constraint as (earlier event, later event, length), under the name that flows use."""
    found: dict[tuple[str, object], Constraint] = {}
    for place, (predecessor, successor, kind, lag) in enumerate(network["links"]):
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


def check_duration(network: Json, end: Fraction, proof: Json, with_flow: bool) -> list[Fraction]:
    """Check one duration's schedule and flow, and return each activity's cost."""
    times, costs, rules = {ZERO: Fraction(0)}, [], constraints(network, end)
    for activity, entry in zip(network["activities"], proof["schedule"], strict=True):
        name = activity["id"]
        require(entry["id"] == name and (name, "S") not in times, f"{name!r} is out of place")
        times[name, "S"] = number(entry["start"])
        times[name, "F"] = number(entry["start"]) + number(entry["duration"])
        costs.append(cost_of(activity, entry))
    for (kind, item), (earlier, later, length) in rules.items():
        require(times[later] - times[earlier] >= length, f"a schedule breaks {kind} {item!r}")
    if not with_flow:
        require(number(proof["lower_bound"]) <= sum(costs) + HALF_DIGIT, "a bound exceeds its cost")
        return costs

    bound = Fraction(0)
    inflow: dict[Event, Fraction] = defaultdict(Fraction)
    for flow in proof["flow"]:
        earlier, later, length = rules[flow["on"], flow.get("link", flow.get("id"))]
        amount = number(flow["amount"])
        require(amount > 0, "a flow is not positive")
        bound += amount * length
        inflow[later] += amount
        inflow[earlier] -= amount
    for activity in network["activities"]:
        through = inflow[activity["id"], "S"]
        require(through == -inflow[activity["id"], "F"], f"flow is lost at {activity['id']!r}")
        bound += min(cost + through * duration for duration, cost in points(activity))
    require(sum(costs) - bound <= HALF_DIGIT, f"the flow proves only a cost of {float(bound):.4f}")
    return costs


def digest(network: Json) -> str:
    """Names the network, whatever the order of its activities and links."""
    text = partial(json.dumps, sort_keys=True)
    unordered = {name: sorted(network[name], key=text) for name in ("activities", "links")}
    return hashlib.sha256(text(network | unordered).encode()).hexdigest()


def verify(statement: Json) -> bool:
    """Raise unless every figure holds. True if the costs are also proven least."""
    require(statement["format"] == 1, "the statement's format is not 1")
    require("certificate" in statement, "it has no certificate")
    certificate = statement["certificate"]
    network, with_flow = certificate["network"], certificate["kind"] == "flow"
    require(digest(network) == certificate["network_sha256"], "the network has another digest")
    for label in ("currency", "time_unit"):
        require(statement[label] == network[label], f"its {label} is not the network's")
    old, new, due = number(statement["from"]), number(statement["to"]), number(network["due"])
    require(new <= old <= number(network["normal_duration"]), "from is before to, or beyond normal")
    before = check_duration(network, old, certificate["from"], with_flow)
    after = check_duration(network, new, certificate["to"], with_flow)

    schedules = certificate["from"]["schedule"], certificate["to"]["schedule"]
    extra = sum(after, Fraction(0)) - sum(before)
    saved = number(network["indirect_cost_per_period"]) * (old - new)
    avoided = number(network["penalty_per_period"]) * (max(old, due) - max(new, due))
    gained = number(network["bonus_per_period"]) * (min(old, due) - min(new, due))
    for name, actual in {
        "from_finish": max(number(e["start"]) + number(e["duration"]) for e in schedules[0]),
        "direct_cost_from": sum(before, Fraction(0)),
        "direct_cost_to": sum(after, Fraction(0)),
        "additional_direct_cost": extra,
        "indirect_cost_saved": saved,
        "penalty_avoided": avoided,
        "bonus_gained": gained,
        "net_cost": extra - saved - avoided - gained,
    }.items():
        agree(name, statement[name], actual)

    listed = {row["id"]: row for row in statement["activities"]}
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
        for field, actual in figures.items():
            agree(f"{field} of {name!r}", row[field], actual)
        modes = row.get("mode_from"), row.get("mode_to")
        require(modes == (was.get("mode"), now.get("mode")), f"the modes of {name!r} differ")
    require(not listed, f"{next(iter(listed), '')!r} is listed but does not change")
    return bool(with_flow)


def main(raw: bytes) -> int:
    """Print the verdict and return the exit code: 0 proven, 1 false, 3 sound but with no proof."""
    try:
        statement = json.loads(raw, parse_float=str)
        proven = verify(statement)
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
        print(f"This is not a whole acceleration statement ({type(error).__name__}: {error}).")
        return 1
    print(
        f"From {statement['from']} to {statement['to']}: additional direct cost "
        f"{statement['additional_direct_cost']}, net cost {statement['net_cost']}."
    )
    if number(statement["from_finish"]) < number(statement["from"]):
        print(f"Note: without acceleration the work already ends at {statement['from_finish']}.")
    print(f"Network SHA-256: {statement['certificate']['network_sha256']}")
    print("Names, dates and notes are labels, and are not checked.")
    if proven:
        print("The statement holds: both schedules are feasible and no cheaper ones exist.")
        return 0
    print("The schedules and sums hold. With no flow certificate, least cost is NOT proven here.")
    return 3


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).read_bytes()))

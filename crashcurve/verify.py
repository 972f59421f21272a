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

A due time with a price is such a constraint too, whose flow may not exceed that price; the floor
is then one for the cost and the penalties together.

On several calendars there is no flow. Each time is working time on its activity's calendar, and a
link's length is what it asks, to the minute, from where the schedule has put its predecessor.

Every field is checked, and one that is not known is refused.
"""

import hashlib
import json
import sys
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from datetime import date, timedelta
from fractions import Fraction
from functools import lru_cache, partial
from itertools import accumulate, pairwise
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
ON_CALENDARS = (
    "This project runs on several calendars, so this statement has a bound and no flow "
    "certificate. Its schedules and sums can be checked; its lower bounds rest on the solver."
)
WITH_DUES = " What is least is the direct cost together with the activities' own penalties."
ASSUMED = " Some crash limits and prices are a rule's assumption, and not quoted."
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
    "penalty_per_period bonus_per_period activities links bonus_before? penalty_cap? "
    "per_calendar_day? start_date? calendars?",
    "activity": "id cost_points? modes? not_before? finish_after? finish_by? started? due? "
    "calendar? milestone? assumed?",
    "due": "time day penalty_per_period penalty_per_calendar_day",
    "daily terms": "calendar start due bonus_before indirect_cost penalty bonus",
    "working time": "minutes_per_period week exceptions",
    "labels": "name reference activities calendar?",
    "calendar": "first_day workdays holidays days_per_period tolerance_days last_reported "
    "extra_workdays?",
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


class WorkingTime:
    """Instants are minutes from the start date's midnight; work is the minutes worked since."""

    DAYS = range(-10 * 366, 40 * 366)

    def __init__(self, given: Json, start: date) -> None:
        self.day = int(fields(given, "working time")["minutes_per_period"])
        special = {(date.fromisoformat(d) - start).days: s for d, s in given["exceptions"].items()}
        shifts = [
            (1440 * day + first, 1440 * day + last)
            for day in self.DAYS
            for first, last in special.get(day, given["week"][(start.weekday() + day) % 7])
        ]
        # Beyond the days that are laid out, every minute counts.
        shifts = [(-(2**40), 1440 * self.DAYS[0]), *shifts, (1440 * self.DAYS.stop, 2**40)]
        require(all(a[0] < a[1] <= b[0] for a, b in pairwise(shifts)), "shifts are out of order")
        self.shifts: list[tuple[int, int]] = shifts
        self.firsts = [first for first, _ in self.shifts]
        self.before: list[int] = list(
            accumulate((last - first for first, last in shifts), initial=0)
        )
        zero = self.work(0)
        self.before = [own - zero for own in self.before]

    def minutes(self, periods: object) -> int:
        return int((number(periods) * self.day + Fraction(1, 2)) // 1)

    def work(self, instant: int) -> int:
        place = bisect_right(self.firsts, instant) - 1
        return self.before[place] + min(instant, self.shifts[place][1]) - self.firsts[place]

    def instant(self, work: int, morning: bool) -> int:
        place = (bisect_right if morning else bisect_left)(self.before, work) - 1
        return self.firsts[place] + work - self.before[place]

    def days_until(self, instant: int) -> int:
        """The fewest working days by whose last evening `instant` has come."""
        day = count = 0
        while instant > max(self.instant(self.work(1440 * day), False), 0):
            count += self.work(1440 * day + 1440) > self.work(1440 * day)
            day += 1
            require(day in self.DAYS, "a schedule runs beyond its calendars")
        return count


@lru_cache(128)
def working_time(given: str, start: str) -> WorkingTime:
    return WorkingTime(json.loads(given), date.fromisoformat(start))


class Calendars:
    """Checks a schedule on several calendars. The project's is first, and elapsed time second."""

    def __init__(self, network: Json) -> None:
        self.all = [
            working_time(json.dumps(own), network["start_date"]) for own in network["calendars"]
        ]
        self.network, self.by_id = network, {own["id"]: own for own in network["activities"]}

    def counted(self, name: str) -> WorkingTime:
        own = self.by_id[name]
        return self.all[1 if own.get("milestone") == "instant" else own["calendar"]]

    def asked(self, link: list[Any], time: int) -> int:
        predecessor, successor, kind, lag, lag_calendar, offset, lead_in = link
        time += self.counted(predecessor).minutes(lead_in)
        morning = kind[0] == "S" or self.by_id[predecessor].get("milestone") == "start"
        instant, own = self.counted(predecessor).instant(time, morning), self.all[lag_calendar]
        if minutes := own.minutes(lag):
            instant = own.instant(own.work(instant) + minutes, minutes < 0)
        return self.counted(successor).work(instant) + self.counted(successor).minutes(offset)

    def finish_and_penalty(self, schedule: list[Json]) -> tuple[Fraction, Fraction]:
        """Every activity must start just when its limits and links allow."""
        times, slack = dict[Event, int](), dict[str, list[int]]()
        last, penalty = 0, Fraction(0)
        for activity, entry in zip(self.network["activities"], schedule, strict=True):
            name, own = activity["id"], self.counted(activity["id"])
            start = times[name, "S"] = own.minutes(entry["start"])
            finish = times[name, "F"] = start + own.minutes(entry["duration"])
            slack[name] = [
                start - own.minutes(activity.get("not_before", 0)),
                finish - own.minutes(activity.get("finish_after", 0)),
            ]
            require(not (activity.get("started") and slack[name][0]), f"{name!r} has started")
            limit = own.minutes(activity["finish_by"]) if "finish_by" in activity else finish
            require(finish <= limit, f"a schedule breaks finish_by {name!r}")
            named, instant = self.all[activity["calendar"]], own.instant(finish, False)
            last = max(last, named.instant(named.work(instant), False))
            if due := activity.get("due"):
                late = Fraction(named.work(instant) - named.minutes(due["time"]), named.day)
                is_start = activity.get("milestone") == "start"
                day = (own.instant(finish, True) if is_start else instant - 1) // 1440
                penalty += max(late, Fraction(0)) * number(due["penalty_per_period"])
                penalty += max(day - due["day"], 0) * number(due["penalty_per_calendar_day"])
        for link in self.network["links"]:
            asked = self.asked(link, times[link[0], link[2][0]])
            slack[link[1]].append(times[link[1], link[2][1]] - asked)
        for name, own_slack in slack.items():
            require(min(own_slack) >= 0, f"a schedule breaks a link or limit of {name!r}")
            require(min(own_slack) == 0, f"a schedule starts {name!r} later than it could")
        return Fraction(self.all[0].days_until(last)), penalty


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
        if "due" in activity:
            found["due", name] = finish, ZERO, -number(fields(activity["due"], "due")["time"])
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
    if "calendars" in network:
        return finish_and_penalty(network, end, schedule)[0]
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
    floor, rules = Fraction(0), constraints(network, end) if flows else {}
    unused = {
        a["id"]: number(a["due"]["penalty_per_period"]) for a in network["activities"] if "due" in a
    }
    inflow: dict[Event, Fraction] = defaultdict(Fraction)
    for flow in flows:
        fields(flow, "flow on a link" if flow["on"] == "link" else "flow on a limit")
        earlier, later, length = rules[flow["on"], flow.get("link", flow.get("id"))]
        amount = number(flow["amount"])
        require(amount > 0, "a flow is not positive")
        if flow["on"] == "due":
            unused[flow["id"]] -= amount
            require(unused[flow["id"]] >= 0, f"the flow on {flow['id']!r} exceeds its penalty")
        floor += amount * length
        inflow[later] += amount
        inflow[earlier] -= amount
    for activity in network["activities"]:
        through = inflow[activity["id"], "S"]
        require(through == -inflow[activity["id"], "F"], f"flow is lost at {activity['id']!r}")
        floor += min(cost + through * duration for duration, cost in points(activity))
    return floor


def finish_and_penalty(
    network: Json, end: Fraction, schedule: list[Json]
) -> tuple[Fraction, Fraction]:
    """Check the schedule against every link and limit. The penalty is the activities' own."""
    times = event_times(network, schedule)
    if "calendars" in network:
        finish, penalty = Calendars(network).finish_and_penalty(schedule)
        require(finish <= end, f"a schedule ends after {shown(end)}")
        return finish, penalty
    penalty, dues = Fraction(0), {own["id"]: own.get("due") for own in network["activities"]}
    for (kind, item), (earlier, later, length) in constraints(network, end).items():
        short = length - times[later] + times[earlier]
        if kind == "due":
            require(not number(dues[item]["penalty_per_calendar_day"]), "a daily rate needs dates")
            penalty += max(short, Fraction(0)) * number(dues[item]["penalty_per_period"])
        require(kind == "due" or short <= 0, f"a schedule breaks {kind} {item!r}")
    return max(times.values()), penalty


def check_duration(network: Json, end: Fraction, proof: Json, with_flow: bool) -> list[Fraction]:
    """Check one duration's schedule and its flow or bound, and return each activity's cost."""
    fields(proof, "flow proof" if with_flow else "bound proof")
    _, penalty = finish_and_penalty(network, end, proof["schedule"])
    costs = list(map(cost_of, network["activities"], proof["schedule"]))
    floor = floor_of(network, end, proof["flow"] if with_flow else proof.get("hull_flow", []))
    if with_flow:
        unproven = sum(costs) + penalty - floor
        require(unproven <= HALF_DIGIT, f"the flow proves only a cost of {shown(floor)}")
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
    extra = set(calendar.get("extra_workdays", ()))
    while left > 0:
        day += timedelta(1)
        left -= str(day) in extra or (day.weekday() in weekdays and str(day) not in holidays)
    reported = calendar["last_reported"] and date.fromisoformat(calendar["last_reported"])
    return max(day, reported or day).isoformat()


def time_costs(network: Json, duration: Fraction) -> tuple[Fraction, Fraction, Fraction]:
    """The indirect cost, the penalty and the bonus, less what is fixed."""
    due, zero = number(network["due"]), Fraction(0)
    indirect = number(network["indirect_cost_per_period"]) * duration
    penalty = number(network["penalty_per_period"]) * max(duration - due, zero)
    early = number(network.get("bonus_before", due)) - duration
    bonus = number(network["bonus_per_period"]) * max(early, zero)
    if "per_calendar_day" in network:
        daily = fields(network["per_calendar_day"], "daily terms")
        day = date.fromisoformat(last_day(daily["calendar"], duration))
        since = {
            n: (day - date.fromisoformat(daily[n])).days for n in ("start", "due", "bonus_before")
        }
        indirect += number(daily["indirect_cost"]) * (since["start"] + 1) * (duration > 0)
        penalty += number(daily["penalty"]) * max(since["due"], 0)
        bonus += number(daily["bonus"]) * max(-since["bonus_before"], 0)
    return indirect, min(penalty, number(network.get("penalty_cap", penalty))), bonus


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
    for name in sorted({*network, *stated} - {"activities", "links"}):
        was = (
            f"its {name} is {stated.get(name)!r:.300}, and the project's is "
            f"{network.get(name)!r:.300}"
        )
        require(stated.get(name) == network.get(name), f"{different}: {was}")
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
    require(str(statement["format"]) in ("1", "2"), "the statement's format is not 1 or 2")
    require("certificate" in statement, "it has no certificate")
    certificate = fields(fields(statement, "statement")["certificate"], "certificate")
    network = fields(certificate["network"], "network")
    with_flow = all(list(map(is_convex, network["activities"]))) and "calendars" not in network
    has_dues = any("due" in own for own in network["activities"])
    has_rules = any("assumed" in own for own in network["activities"])
    further = network.keys() & {"bonus_before", "penalty_cap", "per_calendar_day", "calendars"}
    days = certificate.get("labels", {}).get("calendar", {})
    is_later = bool(has_dues or has_rules or further or "extra_workdays" in days)
    require(str(statement["format"]) == "12"[is_later], "its format does not fit its network")
    kind = "flow" if with_flow else "bound"
    require(certificate["kind"] == kind, f"a network with such costs has a {kind} for its proof")
    require(digest(network) == certificate["network_sha256"], "the network has another digest")
    for label in ("currency", "time_unit"):
        require(statement[label] == network[label], f"its {label} is not the network's")
    old, new = number(statement["from"]), number(statement["to"])
    require(new <= old <= number(network["normal_duration"]), "from is before to, or beyond normal")
    before = check_duration(network, old, certificate["from"], with_flow)
    after = check_duration(network, new, certificate["to"], with_flow)

    finish = finish_of(network, old, certificate["from"]["schedule"])
    extra = sum(after, Fraction(0)) - sum(before)
    was, now = time_costs(network, old), time_costs(network, new)
    saved, avoided, gained = was[0] - now[0], was[1] - now[1], now[2] - was[2]
    if has_dues:
        avoided += finish_and_penalty(network, old, certificate["from"]["schedule"])[1]
        avoided -= finish_and_penalty(network, new, certificate["to"]["schedule"])[1]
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

    note = PROVEN if with_flow else ON_CALENDARS if "calendars" in network else BOUNDED
    note += WITH_DUES * has_dues + ASSUMED * has_rules
    note += EARLY.format(shown(old), shown(finish)) * (finish < old)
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
    network = certificate["network"]
    if "calendars" in network or any("due" in own for own in network["activities"]):
        return [*lines, "The statement's lower bounds are a solver's word, and are not checked."]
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
    if raw.lstrip().startswith((b"%PDF", b"<!doctype")):
        print("This is the printed statement: save its attachment, statement.json, and check that.")
        return 1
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
        print(f"This is not a whole acceleration statement ({repr(error)[:200]}).")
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

"""Seeded projects of every kind, compared with the exact reference."""

import os
import random
from decimal import Decimal
from fractions import Fraction

import pytest

from crashcurve import verify
from engine.analysis.schedule import schedule_at, schedules_at
from engine.solvers.interface import grid
from engine.sweep import solver_for, split
from formats.document.faults import InvalidError
from formats.document.jsonio import dump
from formats.results.answers import cheapest_document, earliest_document
from formats.results.control import control_document, s_curve_document
from formats.results.statement import statement_document
from harness.projects import layered, modes
from tests.support import oracle
from tests.support.oracle import money, q
from tests.support.projects import after, tangled, with_terms
from tests.support.solving import curve, schedule, solved

SEEDS = range(int(os.environ.get("PROPERTY_SEEDS", "60")))


def wild_price(rng):
    return Decimal(rng.choice([1, 2, rng.randint(1, 999)])).scaleb(
        rng.choice([-2, -2, 0, 5, 9, 12])
    )


def check_project(project, unit=1):
    crash = oracle.least(project)
    if crash is None:
        with pytest.raises(InvalidError, match="cannot be met"):
            solved(project)
        return
    result = solved(project)
    document = curve(result)
    assert q(document["crash_duration"]) == crash
    count = int((q(document["normal_duration"]) - crash) / q(unit))
    least = {
        end: oracle.least(project, end) for end in (crash + k * q(unit) for k in range(count + 1))
    }
    for point in document["points"]:
        end = q(point["duration"])
        cost = least[end] if end in least else oracle.least(project, end)
        assert point["proven_optimal"]
        assert q(point["direct_cost"]) == money(cost)
        assert q(point["total_cost"]) == money(cost + oracle.time_cost(project, end))
    best = min(least, key=lambda end: (least[end] + oracle.time_cost(project, end), -end))
    assert q(document["optimum"]["duration"]) == best
    assert document["optimum"] in document["points"]
    for end in {crash, best, crash + count * q(unit) * Fraction(3, 8)}:
        plan = schedule(result, Decimal(int(end * 10_000)).scaleb(-4))
        oracle.check_schedule(project, plan)
        assert q(plan["direct_cost"]) == money(oracle.least(project, plan["duration"]))
        assert_nothing_shortened_needlessly(project, plan)


def assert_nothing_shortened_needlessly(project, plan):
    durations = {row["id"]: q(row["duration"]) for row in plan["activities"]}
    for activity in project["activities"]:
        now, points = durations[activity["id"]], oracle.corners(activity)
        longer = [now + Fraction(1, 10_000)] if now < points[0][0] else []
        if "modes" in activity:
            longer = [d for d, cost in points if d > now and cost <= oracle.cost_at(activity, now)]
        for duration in longer:
            assert not oracle.fits(
                project, {**durations, activity["id"]: duration}, plan["duration"]
            )


@pytest.mark.parametrize("seed", SEEDS)
def test_linear_costs(seed):
    check_project(tangled(seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_costs_from_a_cent_to_a_trillion_in_one_project(seed):
    def price(rng):
        return min(wild_price(rng), Decimal(10**12))

    check_project(tangled(seed, size=7, price=price, unit=Decimal("1.0007")), Decimal("1.0007"))


@pytest.mark.parametrize("seed", SEEDS)
def test_convex_costs_milestones_and_deadline_with_any_step(seed):
    project = with_terms(tangled(seed, kinds=("linear", "convex"), unit=0.25), seed, 0.25)
    check_project({**project, "step": [0.1, 0.25, 1, 7][seed % 4]}, 0.25)


@pytest.mark.parametrize("seed", SEEDS)
def test_modes_and_concave_costs(seed):
    project = tangled(seed, size=2 + seed % 4, kinds=("modes", "modes", "concave", "linear"))
    check_project(
        {**(with_terms(project, seed) if seed % 3 else project), "step": 1 + seed % 2 * 4}
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_arrow_networks(seed):
    rng, project = random.Random(seed), tangled(seed, kinds=("linear", "convex"))
    for activity in project["activities"]:
        activity["from"], activity["to"] = sorted(rng.sample(range(6), 2))
    check_project(with_terms({**project, "links": []}, seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_recovery(seed):
    rng, project = random.Random(seed), tangled(seed, size=7)
    if seed % 4 == 0:
        project["links"] = []
        for activity in project["activities"]:
            activity["from"], activity["to"] = sorted(rng.sample(range(6), 2))
    status, reported = rng.randint(0, 9), []
    for activity in rng.sample(project["activities"], rng.randint(0, 4)):
        entry = {"id": activity["id"], "actual_start": rng.randint(0, status)}
        if rng.random() < 0.4 or not activity["normal_duration"]:
            entry["actual_finish"] = rng.randint(entry["actual_start"], status)
        else:
            entry["remaining_duration"] = rng.randint(0, 12)
            if rng.random() < 0.5 and activity["crash_duration"] < activity["normal_duration"]:
                entry["remaining_crash_duration"] = rng.randint(0, entry["remaining_duration"])
        reported.append({**entry, "actual_cost": 17} if rng.random() < 0.5 else entry)
    project["progress"] = {"status_time": status, "activities": reported}
    if seed % 3 == 0:
        project = with_terms(project, seed)
    if (crash := oracle.least(project)) is None:
        with pytest.raises(InvalidError, match="cannot be met"):
            solved(project)
        return
    result = solved(project)
    document = curve(result)
    assert q(document["crash_duration"]) == crash
    for point in document["points"]:
        assert q(point["direct_cost"]) == money(oracle.least(project, point["duration"]))
    happened = oracle.with_dummies(project)["progress"]["activities"]
    starts = {entry["id"]: entry["actual_start"] for entry in happened}
    for duration in ("crash", "normal"):
        plan = schedule(result, duration)
        for row in plan["activities"]:
            start = row["early_start"]
            assert start == starts[row["id"]] if row["id"] in starts else start >= status
            taken = q(row["duration"]) + q(row.get("waiting", 0))
            assert q(start) + taken == q(row["early_finish"]) <= q(row["late_finish"])
            assert not (row.get("waiting") and row["shortened_by"])
    statement = statement_document(result, result.point("normal"), result.point("crash"))
    assert verify.main(dump(statement)) == 0
    spent = control_document(result, result.point("normal"), {})["actual_cost"]
    points = s_curve_document(result, result.point("normal"))["points"]
    # Where a milestone crashes the plan, the card's default for an actual cost is the plan's.
    if status < points[-1]["time"] and "deadline" not in project:
        assert [(p["early"], p["late"]) for p in points if p["time"] == status] == [(spent, spent)]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_finish_beyond_normal_may_be_cheaper(seed):
    rng = random.Random(seed)
    forced = {"normal_duration": 12, "crash_duration": 1, "cost_slope": rng.randint(0, 5)}
    if seed % 2:
        forced = {"modes": modes((12, 0), (rng.randint(1, 3), 9), (rng.randint(4, 7), 30))}
    held = modes((rng.randint(10, 20), 0), (4, rng.randint(1, 999)))
    project = tangled(seed, size=3, price=lambda rng: rng.randint(1, 40))
    project["activities"] += [
        {"id": "A", "normal_duration": 6},
        {"id": "B", **forced, "finish_by": rng.randint(6, 9), "predecessors": [after("A", "FF")]},
        {"id": "C", "cost_points": held, "predecessors": [after("B", "SS", 1)]},
    ]
    result = solved(project)
    ends = range(int(curve(result)["crash_duration"]), int(curve(result)["normal_duration"]) + 9)
    least = {end: oracle.least(project, end) for end in ends}
    for by in ends[-9::2]:
        found = cheapest_document(result, by)
        assert q(found["direct_cost"]) == money(least[by])
        oracle.check_schedule(project, found)
        best = min(least[end] + oracle.time_cost(project, end) for end in ends if end <= by)
        assert q(found["least_total"]["total_cost"]) == money(best)
    found = earliest_document(result, int(least[ends[-1]]) + 1, "direct")
    assert oracle.least(project, found["duration"]) <= int(least[ends[-1]]) + 1


@pytest.mark.parametrize("seed", range(12))
def test_the_split_changes_neither_costs_nor_schedules(seed):
    project = (
        tangled(seed, size=40, kinds=("linear", "convex")) if seed % 2 else layered(60, 3, seed)
    )
    result = solved(project)
    engine, extent = result.case.project, result.case.extent
    durations = grid(extent, engine.step)
    for per_range in (1, 3, 17):
        ranges = list(split(engine, len(durations), per_range))
        random.Random(seed).shuffle(ranges)
        solvers = [solver_for(engine, extent) for _ in range(3)]
        points = [
            p for k, (a, b) in enumerate(ranges) for p in solvers[k % 3].points(durations[a:b])
        ]
        assert solver_for(engine, extent).curve(sorted(points))[:3] == result.curve[:3]
    points = result.curve.points
    for point, warm in zip(points, schedules_at(engine, extent, points), strict=True):
        assert warm.durations.tolist() == schedule_at(engine, extent, point).durations.tolist()


@pytest.mark.parametrize("seed", range(16))
def test_the_two_direct_questions(seed):
    kinds = ("linear", "modes") if seed % 4 == 0 else ("linear", "convex")
    deadline = {"due": 6, "bonus_per_period": 25, "penalty_per_period": 2}
    project = {**tangled(seed, size=4, kinds=kinds), "step": 3, "deadline": deadline}
    result = solved(project)
    points = curve(result)["points"]
    crash, normal = points[0]["duration"], points[-1]["duration"]

    def cost(end, basis):
        return oracle.least(project, end) + (basis == "total") * oracle.time_cost(project, end)

    by = crash + Decimal(normal - crash) * Decimal("0.65")
    ends = [*range(crash, int(by) + 1), q(by)]
    answer = cheapest_document(result, by)
    assert q(answer["direct_cost"]) == money(cost(by, "direct"))
    assert q(answer["least_total"]["duration"]) == min(ends, key=lambda e: (cost(e, "total"), -e))
    for basis in ("direct", "total"):
        budget = answer[f"{basis}_cost"] + Decimal("0.37")
        end = q(earliest_document(result, budget, basis)["duration"])
        assert money(cost(end, basis)) <= q(budget)
        sooner = [*range(crash, int(end)), end - Fraction(1, 10_000)]
        assert all(cost(other, basis) > q(budget) for other in sooner if other >= crash)

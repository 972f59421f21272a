"""What the solvers promise beyond the right cost: their checks, limits and precision."""

from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pytest

from engine.errors import SolverFaultError
from engine.solvers.flow import circulation, reduction
from engine.solvers.flow import model as flow
from engine.solvers.interface import grid
from engine.solvers.modes import solver as discrete
from engine.sweep import solver_for, split
from formats.document.limits import Limits
from formats.project.validation import accept
from harness.projects import activity, example, layered, modes
from tests.support import oracle
from tests.support.projects import after, tangled
from tests.support.solving import curve, direct_costs, faults, rows, schedule, solved


@pytest.mark.parametrize(
    ("owner", "name", "spoil"),
    [
        (circulation.Circulation, "times", lambda times: times * 0),
        (circulation.Circulation, "times", lambda times: times * 2),
        (circulation.Circulation, "flows", lambda flows: flows // 2),
        (circulation.Circulation, "bypass_flow", lambda slope: slope + 1000),
        (circulation.Circulation, "dual_value", lambda cost: cost + 1),
        (reduction, "can_bind", lambda kept: kept & (kept.cumsum() % 5 > 0)),
    ],
)
def test_a_wrong_answer_is_caught(monkeypatch, owner, name, spoil):
    real = getattr(owner, name)
    monkeypatch.setattr(reduction, "_WORTH_REDUCING", 0)
    monkeypatch.setattr(owner, name, lambda *args, **options: spoil(real(*args, **options)))
    with pytest.raises(SolverFaultError):
        solved(example())


def test_one_solve_gives_two_durations(monkeypatch):
    solves, real = [], flow.FlowModel.solve
    monkeypatch.setattr(flow.FlowModel, "solve", lambda *args: solves.append(1) or real(*args))
    bending_everywhere = modes(*((40 - saved, saved**2) for saved in range(40)))
    costs = direct_costs({"activities": [{"id": "A", "cost_points": bending_everywhere}]})
    assert costs == {40 - saved: saved**2 for saved in range(40)}
    assert len(solves) == 21


@pytest.mark.parametrize("step", ["0.3", "0.5", "0.7", "1", "1.5", "2"])
@pytest.mark.parametrize("unit", ["0.0001", "0.0002", "1"])
def test_steps_that_do_not_follow_the_bends(step, unit):
    unit = Decimal(unit)
    corners = modes(*(((12 - saved) * unit, saved**2) for saved in range(12)))
    project = {
        "step": max(round(Decimal(step) * unit, 4), Decimal("0.0001")),
        "activities": [{"id": "A", "cost_points": corners}],
    }
    for duration, cost in direct_costs(project).items():
        whole, part = divmod(12 - Decimal(str(duration)) / unit, 1)
        assert cost == whole**2 + part * (2 * whole + 1)


def test_slopes_that_differ_beyond_64_bits_are_told_apart():
    fine = [
        activity(n, 10**6, 0, Decimal(1) + n * Decimal("1e-9"), ["huge", *([n - 1] if n else [])])
        for n in (1, 0, 2)
    ]
    project = {"step": 10**6, "activities": [activity("huge", 1, 0, 10**14), *fine]}
    for duration, cost in direct_costs(project).items():
        assert oracle.q(cost) == oracle.money(oracle.least(project, duration))


def test_slopes_with_no_small_common_denominator():
    widths = [Decimal(10_007 + 2 * n).scaleb(-4) for n in range(40)]
    activities = [
        {
            "id": n,
            "normal_duration": 9,
            "crash_duration": 9 - w,
            "normal_cost": 0,
            "crash_cost": 1000,
        }
        for n, w in enumerate(widths)
    ]
    result = solved({"activities": activities})
    assert result.case.project.normal_costs.scale == 10**40
    assert oracle.q(schedule(result, 8)["direct_cost"]) == oracle.money(
        sum(1000 / oracle.q(w) for w in widths)
    )


def test_a_tie_of_thirds_goes_to_the_longer_duration():
    thirds = [
        {"id": n, "normal_duration": 5, "crash_duration": 2, "normal_cost": 0, "crash_cost": 1}
        for n in range(3)
    ]
    assert (
        curve(solved({"activities": thirds, "indirect_cost_per_period": 1}))["optimum"]["duration"]
        == 5
    )


def test_a_bonus_above_the_penalty_makes_two_valleys():
    steps = modes((20, 0), (15, 25), (5, 325))
    deadline = {"due": 12, "bonus_per_period": 35, "penalty_per_period": 1}
    project = {
        "indirect_cost_per_period": 10,
        "deadline": deadline,
        "activities": [{"id": "A", "cost_points": steps}],
    }
    document = curve(solved(project))
    totals = {point["duration"]: point["total_cost"] for point in document["points"]}
    assert totals[14] > totals[15] < totals[16]
    assert (document["optimum"]["duration"], document["optimum"]["total_cost"]) == (5, 130)


def test_a_time_limit_gives_honest_bounds_and_a_curve_that_never_rises():
    project = layered(24, 4, mode_count=3)
    hurried, proven = solved(project, seconds=0), curve(solved(project))
    document = curve(hurried)
    assert not document["optimum_proven"] or document["optimum"] == proven["optimum"]
    assert any("not proven" in warning for warning in document["warnings"])
    for point, true in zip(document["points"], proven["points"], strict=True):
        assert point["lower_bound"] <= true["direct_cost"] <= point["direct_cost"]
        assert (
            point["proven_optimal"]
            == (point["lower_bound"] == point["direct_cost"])
            == ("gap" not in point)
        )
    assert all(a["direct_cost"] >= b["direct_cost"] for a, b in pairwise(document["points"]))
    oracle.check_schedule(project, schedule(hurried, document["points"][3]["duration"]))


def test_a_neighbours_answer_saves_the_solve(monkeypatch):
    solves, real = [], discrete.search
    monkeypatch.setattr(discrete, "search", lambda *args: solves.append(1) or real(*args))
    project = {"activities": [{"id": "A", "modes": modes((40, 0), (20, 7), (10, 9))}]}
    costs = direct_costs(project)
    assert (len(costs), costs[39], costs[20], costs[19]) == (31, 7, 7, 9)
    assert len(solves) <= 31 // 2


def test_modes_that_must_be_neither_too_long_nor_too_short():
    activities = [
        activity("A", 6),
        {"id": "B", "modes": modes((2, 0), (9, 5)), "predecessors": [after("A", "FF")]},
        activity("C", 4, after=[after("B", "SS")]),
    ]
    assert direct_costs({"activities": activities}) == {8: 0}
    activities[1]["finish_by"], activities[2]["finish_by"] = 7, 7
    assert "no choice of modes" in faults({"activities": activities})["/activities/1/finish_by"]


def test_schedules_name_the_mode():
    choice = [
        {"duration": 9, "cost": 10, "name": "in situ"},
        {"duration": 4, "cost": 30, "name": "precast"},
    ]
    result = solved({"activities": [{"id": "deck", "modes": choice}]})
    assert [rows(result, end)["deck"]["mode"] for end in (9, 8)] == ["in situ", "precast"]
    assert (schedule(result, 8)["finish"], rows(result, 8)["deck"]["critical"]) == (4, True)


def test_ranges_follow_the_work():
    def ranges(project):
        case = accept(project, Limits())
        assert case.point_count == len(grid(case.extent, case.project.step))
        assert type(solver_for(case.project, case.extent)).__name__ == "ConvexSolver"
        return len(split(case.project, case.point_count))

    assert ranges(layered(150, 8)) == 1
    assert ranges(layered(5000, 8)) >= 8


@pytest.mark.parametrize("seed", range(20))
def test_schedules_that_are_checked_together_are_judged_as_alone(seed):
    rng = np.random.default_rng(seed)
    project = accept(tangled(seed, size=8), Limits()).project
    limits = np.where(rng.random(8) < 0.3, project.normal_times[1::2], project.network.finish_by)
    project = replace(project, network=replace(project.network, finish_by=limits))
    schedules = [rng.integers(project.shortest, project.longest + 1) for _ in range(12)]
    for durations, times in zip(
        schedules, project.network.earliest_of_many(np.stack(schedules, 1)).T, strict=True
    ):
        assert (times == project.network.earliest(durations, durations)).all()
        for end in (int(times.max()), int(times.max()) - 1):
            among = [project.normal] * 11 + [durations], [10**9] * 11 + [end]
            assert project.all_fit(*among) == project.fits(durations, end)

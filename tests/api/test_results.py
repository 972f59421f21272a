"""The views of a finished job, over HTTP."""

import pytest

from crashcurve import verify
from harness.projects import example
from tests.support import oracle


@pytest.mark.parametrize(
    ("asked", "duration"), [("optimum", 50), ("normal", 72), ("crash", 48), ("50.25", 50.25)]
)
def test_a_schedule_at_any_duration(client, paper, asked, duration):
    schedule = client.read(f"{paper}/schedules/{asked}")
    assert (schedule["duration"], schedule["finish"], len(schedule["nodes"])) == (
        duration,
        duration,
        11,
    )
    assert oracle.q(schedule["direct_cost"]) == oracle.least(example(), duration)
    oracle.check_schedule(example(), schedule)


@pytest.mark.parametrize(
    ("view", "cause"),
    [
        ("schedules/47", "from 48 (crash) to 72 (normal)"),
        ("schedules/soon", "optimum, normal or crash"),
        ("schedules/2027-01-01", "no start_date"),
        ("paths?limit=1001", "1,000 or less"),
        ("s-curve?duraton=50", "the nearest is duration"),
        ("acceleration", "to is missing"),
        ("acceleration?from=50&to=60", "must not be after"),
        ("cheapest?by=40", "at least 48"),
        ("earliest?budget=7000", "below the least direct cost, 7010"),
    ],
)
def test_questions_without_an_answer(client, paper, view, cause):
    reply = client.get(f"{paper}/{view}")
    assert reply.status_code == 422
    assert cause in reply.json()["detail"]


def pages(client, path, name):
    page = client.read(path, limit=7)
    items = page[name]
    while page["next"] is not None:
        page = client.read(path, limit=7, after=page["next"])
        items += page[name]
    assert len(items) == page["total"]
    return items


def test_paged_schedules_and_the_crash_plan_agree(client, paper):
    schedules, steps = (
        pages(client, f"{paper}/schedules", "schedules"),
        pages(client, f"{paper}/crash-plan", "steps"),
    )
    assert [s["duration"] for s in schedules] == list(range(48, 73))
    durations = dict(schedules[-1]["durations"])
    for step, schedule in zip(steps, schedules[-2::-1], strict=True):
        for change in step["changes"]:
            durations[change["id"]] -= change["shortened_by"]
        assert durations == schedule["durations"]
        assert (
            sum(change["additional_cost"] for change in step["changes"])
            == step["additional_direct_cost"]
        )
    assert client.read(f"{paper}/schedules", after=99)["schedules"] == []
    assert client.read(f"{paper}/crash-plan", after=99)["steps"] == []


def test_paths_s_curve_and_control(client, paper):
    paths = client.read(f"{paper}/paths", limit=3)
    assert (paths["count"], [path["length"] for path in paths["paths"]]) == (12, [72, 68, 66])
    points = {point["time"]: point for point in client.read(f"{paper}/s-curve")["points"]}
    assert (points[52]["early"], points[72]["late"]) == (5385, 7010)
    card = client.post(
        f"{paper}/control", json={"time": 52, "actual_cost": 5800, "earned_value": 4120}
    ).json()
    assert (card["cost_index"], card["time_index"]) == (0.7103, 0.7651)
    assert (
        client.post(
            f"{paper}/control", data="{", headers={"Content-Type": "application/json"}
        ).status_code
        == 400
    )


def test_the_statement_verifies_as_served(client, paper):
    reply = client.get(f"{paper}/acceleration?to=50")
    assert (reply.json()["additional_direct_cost"], reply.json()["net_cost"]) == (510, -700)
    assert verify.main(reply.content) == 0


def test_the_direct_questions(client, paper):
    cheapest = client.read(f"{paper}/cheapest", by=60)
    assert (cheapest["direct_cost"], cheapest["least_total"]["duration"]) == (7230, 50)
    assert client.read(f"{paper}/cheapest", by=100)["duration"] == 72
    assert client.read(f"{paper}/earliest", budget=7505)["duration"] == 50.5
    assert client.read(f"{paper}/earliest", budget=10285, basis="total")["duration"] == 49


def test_the_understood_project_can_be_sent_again(client, paper):
    again = client.solve(client.read(f"{paper}/project"))
    assert client.read(f"{again}/curve") == client.read(f"{paper}/curve")

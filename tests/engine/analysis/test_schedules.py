"""Times, floats and paths on networks small enough to check by eye, and on very large ones."""

import random
from itertools import pairwise

import pytest

from formats.results.crash_plan import crash_plan_page
from formats.results.schedule import paths_document
from harness.projects import activity, example, layered
from tests.support import oracle
from tests.support.oracle import q
from tests.support.projects import PRINTED_COSTS, after, tangled
from tests.support.solving import curve, direct_costs, rows, schedule, solved

# As printed by Ephremidis (1986): early start, total float and free float; early and late times.
PRINTED_ACTIVITIES = {
    "AAA1": (0, 0, 0), "AAA2": (12, 0, 0), "AAA3": (12, 6, 2), "Dummy": (22, 4, 0),
    "AAA5": (22, 8, 0), "AAA6": (22, 0, 0), "AAA7": (22, 4, 4), "AAA8": (30, 14, 8),
    "AAA9": (30, 8, 0), "AA10": (36, 6, 0), "AA11": (36, 0, 0), "AA12": (50, 6, 6),
    "AA13": (46, 8, 8), "AA14": (46, 14, 14), "AA15": (48, 0, 0), "AA16": (48, 10, 10),
    "AA17": (64, 0, 0),
}  # fmt: skip
PRINTED_NODES = [
    (0, 0), (12, 12), (22, 22), (22, 26), (30, 38), (36, 36), (50, 56), (46, 54), (48, 48),
    (64, 64), (72, 72),
]  # fmt: skip


def paths(result, limit, duration="normal"):
    return paths_document(result, result.point(duration), limit)


def test_the_1986_tables():
    result = solved(example())
    assert direct_costs(example()).items() >= PRINTED_COSTS.items()
    table = {
        name: (r["early_start"], r["total_float"], r["free_float"])
        for name, r in rows(result).items()
    }
    assert table == PRINTED_ACTIVITIES
    assert [(node["early"], node["late"]) for node in schedule(result)["nodes"]] == PRINTED_NODES
    assert paths(result, 1)["count"] == 12


def test_shortening_can_delay_the_project():
    project = {
        "activities": [
            activity("dig", 8),
            activity("shore", 6, 2, 1, [after("dig", "FF")]),
            activity("pour", 9, 8, 40, [after("shore", "SS")]),
        ]
    }
    assert direct_costs(project) == {10: 40, 11: 0}
    assert rows(solved(project), "crash")["shore"]["duration"] == 6


def test_the_crash_plan_lengthens_an_activity_again():
    arrows = [
        ("a", 1, 2, 5, 3, 6),
        ("b", 1, 3, 8, 8, 0),
        ("c", 2, 3, 4, 3, 2),
        ("d", 2, 4, 9, 9, 0),
        ("e", 3, 4, 6, 4, 7),
    ]
    project = {
        "activities": [{**activity(n, *rest), "from": i, "to": j} for n, i, j, *rest in arrows]
    }
    steps = crash_plan_page(solved(project), 0, 2)["steps"]
    changes = [{c["id"]: c["additional_cost"] for c in step["changes"]} for step in steps]
    assert changes == [{"c": 2}, {"a": 6, "c": -2, "e": 7}]


def test_parallel_arrows_and_several_ends():
    arrows = [("a", 1, 3, 4), ("b", 1, 3, 6), ("c", 2, 3, 1), ("d", 3, 4, 5), ("e", 3, 5, 2)]
    result = solved(
        {
            "activities": [
                {"id": n, "from": i, "to": j, "normal_duration": d} for n, i, j, d in arrows
            ]
        }
    )
    assert {name: row["free_float"] for name, row in rows(result).items()} == {
        "a": 2,
        "b": 0,
        "c": 5,
        "d": 0,
        "e": 3,
    }
    assert paths(result, 1)["count"] == 6


@pytest.mark.parametrize("seed", range(25))
def test_floats_are_the_slips_that_delay_nothing(seed):
    project = tangled(seed)
    result = solved(project)
    end, table = schedule(result, "crash")["finish"], rows(result, "crash")
    fixed = [{"id": name, "normal_duration": row["duration"]} for name, row in table.items()]

    def slipped(name, slip):
        held = [
            {**a, "not_before": table[name]["early_start"] + slip} if a["id"] == name else a
            for a in fixed
        ]
        later = rows(solved({**project, "activities": held}))
        moved = any(later[n]["early_start"] != table[n]["early_start"] for n in table if n != name)
        late = max(row["early_finish"] for row in later.values()) > end
        return moved or late, late

    for name, row in table.items():
        assert [slipped(name, row["free_float"] + more)[0] for more in (0, 0.5)] == [False, True]
        assert [slipped(name, row["total_float"] + more)[1] for more in (0, 0.5)] == [False, True]
        assert row["critical"] == (row["total_float"] == 0)
    assert paths(result, 1, "crash")["paths"][0]["length"] == end


@pytest.mark.parametrize("seed", range(10))
def test_paths_against_listing_them(seed):
    project = layered(20, 4, seed)
    links, durations = (
        {link[:2] for link in oracle.links(project)},
        {a["id"]: a["normal_duration"] for a in project["activities"]},
    )
    walks = [[name] for name in durations if all(name != b for _, b in links)]
    for walk in walks:
        walks += [[*walk, b] for a, b in links if a == walk[-1]]
    whole = [walk for walk in walks if all(walk[-1] != a for a, _ in links)]
    found = paths(solved(project), 1000)
    assert found["count"] == len(whole)
    assert sorted(path["activities"] for path in found["paths"]) == sorted(whole)
    assert all(
        path["length"] == sum(map(durations.get, path["activities"])) for path in found["paths"]
    )
    assert all(a["length"] >= b["length"] for a, b in pairwise(found["paths"]))


@pytest.mark.parametrize(
    ("stages", "count"), [(40, 2**40), (2000, str(2**2000))], ids=["2^40", "2^2000"]
)
def test_countless_paths(stages, count):
    activities = [
        {"id": f"{n}{side}", "from": n, "to": n + 1, "normal_duration": 1 + (side == "a")}
        for n in range(stages)
        for side in "ab"
    ]
    found = paths(solved({"activities": activities}), 3)
    assert (found["count"], [p["length"] for p in found["paths"]]) == (
        count,
        [2 * stages, 2 * stages - 1, 2 * stages - 1],
    )


def test_a_chain_of_50000():
    slopes = [1 + n * 7919 % 1000 for n in range(50_000)]
    chain = [activity(n, 2, 1, slope, [n - 1] if n else []) for n, slope in enumerate(slopes)]
    result = solved({"activities": chain[::-1], "step": 10_000, "indirect_cost_per_period": 123.5})
    document, cheapest = curve(result), sorted(slopes)
    assert all(
        q(p["direct_cost"]) == sum(cheapest[: 100_000 - p["duration"]]) for p in document["points"]
    )
    assert document["optimum"]["duration"] == 100_000 - sum(slope <= 123 for slope in slopes)
    assert len(paths(result, 1, "optimum")["paths"][0]["activities"]) == 50_000


@pytest.mark.parametrize("seed", range(40))
def test_an_arrow_network_has_the_paths_of_the_same_precedence_network(seed):
    rng, arrows = random.Random(seed), []
    for number in range(6):
        ends = dict(zip(("from", "to"), sorted(rng.sample(range(5), 2)), strict=True))
        limit = {"not_before": rng.randint(1, 15)} if rng.random() < 0.4 else {}
        arrows.append({"id": f"a{number}", "normal_duration": rng.randint(1, 6), **ends, **limit})
    linked = [
        {name: value for name, value in arrow.items() if name not in ("from", "to")}
        | {"predecessors": [other["id"] for other in arrows if other["to"] == arrow["from"]]}
        for arrow in arrows
    ]
    one, other = (paths(solved({"activities": work}), 1000) for work in (arrows, linked))
    assert one["count"] == other["count"]
    assert sorted(map(str, one["paths"])) == sorted(map(str, other["paths"]))

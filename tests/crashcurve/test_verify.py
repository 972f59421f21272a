"""True statements verify, and no figure in one can be altered."""

import json
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import pytest

from crashcurve import verify
from formats.document.faults import InvalidError
from formats.document.jsonio import dump
from formats.results.statement import statement_document
from harness.projects import activity, example, layered
from tests.support.projects import tangled, with_terms
from tests.support.solving import curve, solved


def statement(project, to="crash", start="normal"):
    result = solved(project)
    return dump(statement_document(result, result.point(start), result.point(to)))


def verdict(document):
    return verify.main(json.dumps(document).encode())


@pytest.mark.parametrize("seed", range(60))
def test_every_convex_statement_is_proven(seed):
    def price(rng):
        return Decimal(rng.randint(0, 999)).scaleb(rng.choice([-2, 0, 9]))

    project = tangled(seed, size=12, kinds=("linear", "convex"), price=price)
    if seed % 3 == 0:
        first = project["activities"][0]["id"]
        project["progress"] = {
            "status_time": 2,
            "activities": [{"id": first, "actual_start": 1, "remaining_duration": 9}],
        }
    try:
        raw = statement(with_terms(json.loads(dump(project)), seed))
    except InvalidError:
        raw = statement(project)
    assert verify.main(raw) == 0


def places(node, path=()):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        if isinstance(value, dict | list):
            yield from places(value, (*path, key))
        elif isinstance(value, int | float):
            yield node, key, path


def test_no_number_can_be_altered():
    document = json.loads(statement(example(), 50))
    assert verdict(document) == 0
    survivors = []
    for node, key, path in list(places(document)):
        # A start within its float is another schedule that is just as true.
        for change in (1000,) if key == "start" else (1, -1):
            node[key] += change
            if verdict(document) != 1:
                survivors.append((*path, key, change))
            node[key] -= change
    assert survivors == []


def test_a_feasible_but_dearer_schedule_fails():
    project = {"activities": [activity("A", 5, 1, 10), activity("B", 5, 1, 30, "A")]}
    honest = json.loads(statement(project, 9))
    project["activities"][0]["cost_slope"] = 50
    padded = json.loads(statement(project, 9))
    for name in ("network", "network_sha256"):
        padded["certificate"][name] = honest["certificate"][name]
    with pytest.raises(verify.FalseStatementError, match="proves only a cost of"):
        verify.verify(padded)


def test_a_forged_digest_does_not_hide_a_broken_link():
    document = json.loads(statement(example(), 50))
    network = document["certificate"]["network"]
    network["links"][0][3] = 1
    document["certificate"]["network_sha256"] = verify.digest(network)
    with pytest.raises(verify.FalseStatementError, match="breaks link 0"):
        verify.verify(document)


def test_savings_cannot_be_counted_from_beyond_normal():
    document = json.loads(statement(example(), 50))
    document["from"] += 10
    document["indirect_cost_saved"] += 550
    document["net_cost"] -= 550
    with pytest.raises(verify.FalseStatementError, match="beyond normal"):
        verify.verify(document)


@pytest.mark.parametrize("label", ["currency", "time_unit"])
def test_units_cannot_be_altered(label):
    assert verdict({**json.loads(statement(example(), 50)), label: "week"}) == 1


def test_the_digest_does_not_depend_on_the_order_of_rows():
    project = layered(12, 3)
    digests = [
        json.loads(statement({"activities": rows}))["certificate"]["network_sha256"]
        for rows in (project["activities"], project["activities"][::-1], project["activities"][:-1])
    ]
    assert digests[0] == digests[1] != digests[2]


def test_time_that_a_milestone_saves_anyway_is_pointed_out(capsys):
    activities = [activity("A", 10, 6, 100, finish_by=7), activity("B", 10, 5, 300, "A")]
    project = {"indirect_cost_per_period": 200, "activities": activities}
    document = json.loads(statement(project, 16))
    assert (document["from"], document["from_finish"]) == (20, 17)
    assert "already finishes at 17" in document["note"]
    assert verdict(document) == 0
    assert "already ends at 17" in capsys.readouterr().out
    assert "17 periods can be reached at no extra" in curve(solved(project))["summary"]


def test_a_statement_with_modes_says_that_it_has_only_a_bound(capsys):
    document = json.loads(statement(layered(9, 3, mode_count=3)))
    assert "a bound and no flow certificate" in document["note"]
    assert verdict(document) == 3
    assert "NOT proven" in capsys.readouterr().out
    assert verdict({**document, "net_cost": document["net_cost"] + 1}) == 1


@pytest.mark.parametrize("raw", [b"", b"[]", b"{}", b'{"format": 1, "certificate": 5}'])
def test_what_is_no_statement(raw):
    assert verify.main(raw) == 1


def test_the_file_runs_alone_and_reads_exact_thirds(tmp_path):
    raw = statement(
        {"activities": [activity("A", 4, crash_duration=1, normal_cost=0, crash_cost=1000)]}, 2
    )
    assert Fraction(json.loads(raw)["certificate"]["to"]["flow"][0]["amount"]) == Fraction(1000, 3)
    (tmp_path / "statement.json").write_bytes(raw)
    command = [sys.executable, "-I", "-S", verify.__file__, tmp_path / "statement.json"]
    assert "The statement holds" in subprocess.check_output(command, text=True)

"""The main job over real HTTP, and every way to get it refused."""

import json
import socket
from decimal import Decimal

import pytest

from formats.document.jsonio import dump
from harness.projects import activity, example, layered
from tests.support.projects import PRINTED_COSTS
from tests.support.solving import curve, solved

JSON = {"Content-Type": "application/json"}


def test_submit_poll_fetch(client):
    reply = client.post("/v1/sweeps", json=example(reference="WBS-4711"))
    job = reply.json()
    assert (reply.status_code, reply.headers["Retry-After"]) == (202, "1")
    assert reply.headers["Location"] == job["links"]["self"] == f"/v1/sweeps/{job['id']}"
    job = client.final(job["links"]["self"])
    assert (job["status"], job["reference"], job["tasks"]) == ("succeeded", "WBS-4711", 1)
    assert job["progress"] == {"done": 25, "total": 25}
    assert job["created_at"] <= job["started_at"] <= job["finished_at"] < job["expires_at"]
    found = client.read(job["links"]["curve"])
    assert (found["normal_duration"], found["crash_duration"]) == (72, 48)
    assert {
        p["duration"]: p["direct_cost"] for p in found["points"]
    }.items() >= PRINTED_COSTS.items()
    assert found["optimum"] == job["optimum"] == found["points"][2]
    assert (job["optimum"]["duration"], job["optimum"]["total_cost"]) == (50, 10270)
    assert job["metadata"] == found["metadata"] == example()["metadata"]


def test_one_task_per_duration_gives_the_same_bytes(client, paper):
    path = client.solve(example(), durations_per_task=1)
    assert client.read(path)["tasks"] == 25
    for view in ("curve", "schedules/55", "schedules"):
        assert client.get(f"{path}/{view}").content == client.get(f"{paper}/{view}").content


def test_modes_are_solved_one_duration_to_a_task(client):
    project = layered(18, 3, mode_count=3)
    path = client.solve(project)
    job, expected = client.read(path), curve(solved(project))
    assert job["tasks"] == job["progress"]["total"] > 1
    assert client.get(f"{path}/curve").content == dump(expected)
    assert {row["mode"] for row in client.read(f"{path}/schedules/crash")["activities"]} <= set(
        "123"
    )


def test_money_keeps_all_its_digits(client):
    cost = '"normal_cost": 999999999999.9999, "crash_cost": "1000000000999.9999"'
    body = f'{{"activities": [{{"id": 1, "normal_duration": 3, "crash_duration": 0, {cost}}}]}}'
    path = client.post("/v1/sweeps", data=body, headers=JSON).headers["Location"]
    client.final(path)
    points = client.get(f"{path}/curve").json(parse_float=Decimal)["points"]
    assert points[2]["direct_cost"] == Decimal("1000000000333.3332")


def test_all_faults_come_at_once(client):
    activities = [activity("A", 5, 7, 1), activity("A", -1), activity("B", 1, after=["Z"])]
    reply = client.post("/v1/sweeps", json={"activities": activities})
    assert (reply.status_code, reply.headers["Content-Type"]) == (422, "application/problem+json")
    assert {error["pointer"] for error in reply.json()["errors"]} == {
        "/activities/0/crash_duration",
        "/activities/1/normal_duration",
        "/activities/1/id",
        "/activities/2/predecessors/0",
    }


@pytest.mark.parametrize(
    ("body", "headers", "status", "cause"),
    [
        (b'{"activities": [', JSON, 400, "line 1, column 17"),
        (b"", JSON, 400, "empty"),
        (b"[" * 200_000, JSON, 400, "nested"),
        (b'{"name": "\\ud800"}', JSON, 400, "half of a character"),
        (b"9" * 5000, JSON, 400, "too many digits"),
        (b"[]", JSON, 422, "must be a JSON object"),
        (b'{"activities": [{"id": "A", "normal_duration": NaN}]}', JSON, 422, 'activity "A"'),
        (b"{}", {"Content-Type": "text/plain"}, 415, "application/json"),
        (b"{}", {}, 415, "application/json"),
        (b"{}", {**JSON, "Content-Encoding": "gzip"}, 415, "gzip"),
        (b"{}", {"Content-Type": "application/json; charset=rot13"}, 400, "rot13"),
        (b"--x--", {"Content-Type": "multipart/form-data; boundary=x"}, 422, "file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_bodies(client, body, headers, status, cause):
    reply = client.post("/v1/sweeps", data=body, headers=headers)
    assert (reply.status_code, reply.json()["status"]) == (status, status)
    assert cause in reply.json()["detail"]


def test_a_declared_oversize_is_refused_before_the_body_is_sent(service):
    head = (
        "POST /v1/sweeps HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer erp-key\r\n"
        "Content-Type: application/json\r\nContent-Length: 9999999999\r\n\r\n"
    )
    with socket.create_connection(("127.0.0.1", service.port), timeout=30) as connection:
        connection.sendall(head.encode())
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_a_chunked_oversize_is_refused_and_not_cut_short(client):
    chunks = [json.dumps(example()).encode(), *[b" " * 2**20] * 32]
    assert client.post("/v1/sweeps", data=iter(chunks), headers=JSON).status_code == 413


@pytest.mark.parametrize(
    "query", ["durations_per_task=0", "durations_per_task=1.5", "durations=1", "step=1&step=2"]
)
def test_bad_parameters(client, query):
    reply = client.post(f"/v1/sweeps?{query}", json=example())
    assert reply.status_code == 422
    assert query.partition("=")[0] in reply.json()["detail"]


@pytest.mark.parametrize("path", ["0" * 32, f"{'0' * 32}/curve", "nonsense", "*", "%00"])
def test_an_unknown_id_is_404(client, path):
    reply = client.get(f"/v1/sweeps/{path}")
    assert (reply.status_code, reply.headers["Content-Type"]) == (404, "application/problem+json")


def test_what_the_server_itself_refuses_is_a_problem_document_too(client):
    reply = client.get("/v1/sweeps", params={"reference": "x" * 9000})
    assert reply.json()["status"] == reply.status_code == 414


def test_a_wrong_method_names_the_right_ones(client):
    reply = client.put("/v1/sweeps")
    assert reply.status_code == 405
    assert {"GET", "POST"} <= set(reply.headers["Allow"].split(", "))


def test_the_reference_needs_no_other_host(service):
    anyone = service.client()
    assert "//" not in anyone.get("/docs").text
    assert anyone.get("/docs/swagger-ui-bundle.js").ok
    assert "/v1/sweeps/{id}/curve" in anyone.read("/openapi.json")["paths"]

"""The store's memory: work is admitted by what it will cost, and a full store can be emptied."""

import pytest

from harness.projects import activity, example, layered, modes
from harness.stack import eventually


def long_curve(points, **fields):
    return {"activities": [activity("A", points, 1, 7, normal_cost=100)], **fields}


def post_batch(client, projects, **options):
    return client.post("/v1/batches", json={"projects": projects}, **options)


def leave_room(stack, more):
    stack.redis.config_set(
        "maxmemory", int((stack.redis.info("memory")["used_memory"] + more) / 0.8)
    )


@pytest.mark.parametrize(
    "project",
    [
        example(reference="r" * 200, metadata={"note": "x" * 9000}),
        long_curve(3000, start_date="2027-03-01", indirect_cost_per_period=123456789.1234),
        {"activities": [{"id": "A", "cost_points": modes((3000, 1e12), (1, 7e14 / 3))}]},
        layered(30, 6, mode_count=3),
    ],
)
def test_the_room_that_is_reserved_is_enough_and_is_given_back(stack, project):
    stack.start_redis(), stack.start_api()
    client = stack.client()
    path = client.submit(project)
    job, reserved = path.rpartition("/")[2], client.metric("redis_reserved_bytes")
    reserved += stack.redis.hstrlen(f"crashcurve:data:{job}", "case")
    stack.start_worker(1)
    client.final(path)
    used = sum(stack.redis.memory_usage(key, 0) for key in stack.redis.keys(f"*{job}"))
    assert used < reserved < 10 * used
    assert client.metric("redis_reserved_bytes") == 0


def test_results_that_would_not_fit_are_refused_and_the_rest_stay_within_the_limit(stack):
    stack.start_redis(), stack.start_api()
    client = stack.client()
    leave_room(stack, 6_000_000)
    never = post_batch(client, [long_curve(15_000)] * 20)
    assert (never.status_code, "would not fit" in never.text) == (422, True)
    statuses = [client.post("/v1/sweeps", json=long_curve(5000)).status_code for _ in range(8)]
    assert statuses == sorted(statuses)
    assert set(statuses) == {202, 503}
    stack.start_worker()
    client.until("/v1/sweeps?status=succeeded", lambda p: len(p["jobs"]) == statuses.count(202))
    assert client.metric("redis_used_bytes") < client.metric("redis_max_bytes")


def test_many_ranges_are_queued_as_cheaply_as_one(stack):
    stack.start_redis(), stack.start_api()
    client = stack.client()
    batch = post_batch(client, [long_curve(15_000)] * 60, params={"durations_per_task": 1}).json()
    assert client.metric("ranges_waiting") == 900_000
    for item in batch["items"]:
        client.delete(f"/v1/sweeps/{item['id']}")
    assert client.metric("ranges_waiting") == 0
    assert stack.redis.info("stats")["total_commands_processed"] < 10_000


def test_a_full_store_can_be_read_and_emptied(stack):
    client = stack.start().client()
    batch = post_batch(client, [example()], headers={"Prefer": "wait=30"}).json()
    job = f"/v1/sweeps/{batch['items'][0]['id']}"
    stack.redis.config_set("maxmemory", 1)
    paths = [*batch["links"].values(), job, f"{job}/report", "/v1/sweeps", "/v1/events", "/readyz"]
    assert {client.status(path) for path in paths} == {200}
    assert client.delete(job).status_code == 204
    eventually(lambda: not stack.redis.keys("crashcurve:[jdbles][oaivp]*"))


def test_deleted_jobs_events_stay_until_their_room_is_needed(stack):
    stack.start_redis(), stack.start_api()
    client = stack.client()
    kept = client.submit(example()).rpartition("/")[2]
    for item in post_batch(client, [long_curve(2, reference="r" * 200)] * 800).json()["items"]:
        client.delete(f"/v1/sweeps/{item['id']}")
    assert len(client.events()) == 1601
    stack.redis.config_set("maxmemory", 1)
    assert client.post("/v1/sweeps", json=example()).status_code == 503
    assert [event["data"]["id"] for event in client.events()] == [kept]


def test_events_expire_with_no_new_work(stack):
    stack.start_redis(), stack.start_api()
    client = stack.client()
    client.delete(client.submit(example()))
    stack.start_worker(1, retention_seconds=1)
    eventually(lambda: not stack.redis.keys("crashcurve:[es][vp]*"))
    assert client.events() == []

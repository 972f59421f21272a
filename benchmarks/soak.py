"""10,000 jobs under random kills, and how soon work resumes with default settings."""

import os
import random
import signal
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

import requests

import crashcurve
from benchmarks.measuring import duration, header, require, row, service, timed
from benchmarks.networks import linear
from formats.document.faults import Document
from harness.projects import layered
from harness.stack import FINAL, Client, Stack, eventually

_JOBS, _BATCH, _SCENARIOS, _RISKS = 10_000, 95, 5, 200
_CHANGES = {"indirect_cost_per_period": 4000}
_T = TypeVar("_T")
_MOST_SECONDS = 600
_VICTIMS = ("pool child", "worker", "API", "Redis")


def _kill(stack: Stack, victim: str, rng: random.Random) -> None:
    """kill -9, then the restart that a supervisor would make."""
    if victim == "pool child":
        with suppress(ProcessLookupError, IndexError):
            os.kill(rng.choice(stack.worker.children()), signal.SIGKILL)
    elif victim == "worker":
        stack.worker.kill()
        stack.worker = stack.start_worker()
    elif victim == "API":
        stack.api.kill()
        stack.api = stack.start_api()
    else:
        stack.store.kill()
        stack.store = stack.start_redis()


def _persistently(client: Client, method: str, path: str, wanted: int, **options: object) -> Any:
    """The reply's JSON, once it has the `wanted` status."""

    def reply() -> list[requests.Response]:
        with suppress(requests.RequestException):
            return (
                [own]
                if (own := client.request(method, path, **options)).status_code == wanted
                else []
            )
        return []

    return eventually(reply, _MOST_SECONDS, 0.1)[0].json()


def _project(seed: int) -> Document:
    """A few have modes, so that first curves are among the work."""
    project = layered(12, 3, seed, 3) if seed % 200 == 7 else layered(150, 12, seed)
    return project | {"uncertainty": {"pessimistic_percent": 140}}


def _send_all(client: Client) -> dict[str, Document]:
    """Each job's project, by its id. Every batch is followed by scenarios of its first jobs."""
    jobs: dict[str, Document] = {}
    for first in range(0, _JOBS, _BATCH + _SCENARIOS):
        projects = list(map(_project, range(first, first + _BATCH)))
        path = "/v1/batches" + "?durations_per_task=20" * (first % 200 == 0)
        key = {"Idempotency-Key": f"batch {first}"}
        items = _persistently(client, "POST", path, 202, json={"projects": projects}, headers=key)
        jobs |= {item["id"]: own for item, own in zip(items["items"], projects, strict=True)}
        for item, project in zip(items["items"][:_SCENARIOS], projects, strict=False):
            path, key = f"/v1/sweeps/{item['id']}/scenarios", {"Idempotency-Key": item["id"]}
            scenario = _persistently(
                client, "POST", path, 202, json={"changes": _CHANGES}, headers=key
            )
            jobs[scenario["id"]] = project | _CHANGES
    return jobs


def _risks(client: Client, jobs: list[str]) -> list[Document]:
    for job in jobs:
        with suppress(requests.RequestException):
            client.get(f"/v1/sweeps/{job}/risk")
    return [_persistently(client, "GET", f"/v1/sweeps/{job}/risk", 200) for job in jobs]


def _under_fire(stack: Stack, work: Callable[[], _T], kills: Counter[str]) -> _T:
    rng = random.Random(kills.total())
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(work)
        while not running.done():
            time.sleep(rng.uniform(0.5, 2.5))
            kills[victim := rng.choice(_VICTIMS)] += 1
            _kill(stack, victim, rng)
        return running.result()


def _drained(client: Client) -> None:
    with suppress(AssertionError):
        for status in ("queued", "running", "queued"):
            client.until(f"/v1/sweeps?status={status}&limit=1", lambda page: not page["jobs"], 300)


def soak() -> None:
    """A process is killed every second or two, from the first submission to the last answer."""
    kills = Counter[str]()
    with service() as stack:
        client, other = stack.start().client(), stack.client()
        jobs = _under_fire(stack, lambda: (_send_all(other), _drained(other))[0], kills)
        simulated = list(jobs)[:: _JOBS // _RISKS + 1]
        risks = _under_fire(stack, lambda: _risks(other, simulated), kills)
        replies = [client.get(f"/v1/sweeps/{job}") for job in jobs]
        lost = _JOBS - sum(reply.ok for reply in replies)
        stuck = sum(reply.ok and reply.json()["status"] not in FINAL for reply in replies)
        wrong = sum(
            client.get(f"/v1/sweeps/{job}/curve").content != crashcurve.solve(own).view("curve")
            for job, own in jobs.items()
        )
        wrong += sum(
            risk != crashcurve.solve(jobs[job]).risk()
            for job, risk in zip(simulated, risks, strict=True)
        )
        ends = Counter(
            own["data"]["id"] for own in client.events() if own["data"]["status"] in FINAL
        )
        twice = (ends - Counter(jobs.keys())).total()
        rerun = int(stack.redis.hget("crashcurve:stats", "retries") or 0)
    victims = (f"Kills: {victim}" for victim in _VICTIMS)
    header(
        "Jobs", "Risk analyses", *victims, "Ranges rerun", "Lost", "Stuck", "Wrong", "Duplicates"
    )
    row(f"{len(jobs):,}", len(risks), *map(kills.get, _VICTIMS), rerun, lost, stuck, wrong, twice)
    require(not (lost or stuck or wrong or twice), "a promise was broken")


def resume() -> None:
    """From a kill, with an immediate restart, until the ranges that were running are done."""
    header("Killed", "Done after")
    for victim in ("pool child", "worker", "Redis"):
        with service() as stack:
            stack.start().client().submit(linear(10_000, "deep"))
            running = eventually(
                lambda stack=stack: (
                    len(held := stack.redis.zrange("crashcurve:leases", 0, -1)) == 2 and held
                ),
                pause=0.005,
            )

            def recover(
                stack: Stack = stack, victim: str = victim, running: list[bytes] = running
            ) -> None:
                _kill(stack, victim, random.Random(1))
                stack.redis.close()
                eventually(
                    lambda: (
                        not any(
                            score
                            for name in ("ready", "leases")
                            for score in stack.redis.zmscore(f"crashcurve:{name}", running)
                        )
                    )
                )

            row(victim, duration(timed(recover)[0]))

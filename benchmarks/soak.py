"""2,000 projects under random kills, and how soon work resumes with default settings."""

import os
import random
import signal
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import requests

from benchmarks.measuring import duration, header, require, row, service, timed
from benchmarks.networks import linear, validated
from engine.sweep import sweep
from formats.document.jsonio import dump
from formats.results.curve import curve_document
from harness.projects import layered
from harness.stack import FINAL, Client, Stack, eventually

_PROJECTS, _BATCH = 2000, 25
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


def _send_all(client: Client, projects: list[object], deadline: float) -> list[str]:
    ids: list[str] = []
    while len(ids) < len(projects) and time.monotonic() < deadline:
        body, key = (
            {"projects": projects[len(ids) : len(ids) + _BATCH]},
            {"Idempotency-Key": str(len(ids))},
        )
        with suppress(requests.RequestException):
            split = "?durations_per_task=20" if len(ids) % (2 * _BATCH) else ""
            if (
                reply := client.post(f"/v1/batches{split}", json=body, headers=key)
            ).status_code == 202:
                ids += [item["id"] for item in reply.json()["items"]]
        time.sleep(0.3)
    return ids


def soak() -> None:
    """A process is killed about every second for as long as projects are being sent."""
    projects = [layered(150, 12, seed) for seed in range(_PROJECTS)]
    expected = [
        dump(curve_document(case, sweep(case.project, case.extent)))
        for case in map(validated, projects)
    ]
    rng, kills, deadline = random.Random(1), Counter[str](), time.monotonic() + _MOST_SECONDS
    with service() as stack, ThreadPoolExecutor(1) as sender:
        client = stack.start().client()
        sending = sender.submit(_send_all, stack.client(), projects, deadline)
        while not sending.done():
            time.sleep(rng.uniform(0.3, 1.5))
            kills[victim := rng.choice(_VICTIMS)] += 1
            _kill(stack, victim, rng)
        ids = sending.result()
        with suppress(AssertionError):
            for status in ("queued", "running"):
                client.until(f"/v1/sweeps?status={status}", lambda page: not page["jobs"], 300)
        replies = [client.get(f"/v1/sweeps/{job}") for job in ids]
        lost = _PROJECTS - sum(reply.ok for reply in replies)
        stuck = sum(reply.ok and reply.json()["status"] not in FINAL for reply in replies)
        wrong = sum(
            client.get(f"/v1/sweeps/{job}/curve").content != own
            for job, own in zip(ids, expected, strict=False)
        )
        ends = Counter(
            event["data"]["id"] for event in client.events() if event["data"]["status"] in FINAL
        )
        twice, rerun = (
            sum((ends - Counter(ids)).values()),
            int(stack.redis.hget("crashcurve:stats", "retries") or 0),
        )
    header(
        "Projects",
        *(f"Kills: {victim}" for victim in _VICTIMS),
        "Ranges rerun",
        "Lost",
        "Stuck",
        "Wrong",
        "Duplicates",
    )
    row(f"{_PROJECTS:,}", *map(kills.get, _VICTIMS), rerun, lost, stuck, wrong, twice)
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

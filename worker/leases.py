"""The workers' side of the store: lease a range, keep it, and commit or give it back."""

from typing import Any, NamedTuple
from uuid import uuid4

from engine.solvers.interface import Curve, Point
from formats.document.faults import Document
from formats.document.jsonio import dump
from formats.stored import pack_curve, pack_points, unpack_points
from worker.jobs import Status
from worker.store import Store, key

WORKER_DIED = "its worker process died, ran out of memory or exceeded the task time limit"


class Lease(NamedTuple):
    job: str
    range: int
    token: str


class Claim(NamedTuple):
    lease: Lease
    attempt: int
    tasks: int
    messages_wanted: int
    case: bytes


class Leases:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._milliseconds = round(store.settings.lease_seconds * 1000)
        self._attempts = store.settings.max_attempts

    def claim(self) -> Claim | None:
        token = uuid4().hex
        return _claim(self._store.run("claim", token, self._milliseconds), token)

    def renew(self, lease: Lease) -> bool:
        """False once the work is no longer needed."""
        return bool(self._store.run("renew", *lease, self._milliseconds))

    def release(self, lease: Lease, cause: str) -> None:
        self._store.run("release", *lease, self._attempts, cause)

    def commit(self, lease: Lease, points: list[Point]) -> bool:
        """True if this was the last range, and the token now holds the assembly of the curve."""
        return bool(
            self._store.run("commit", *lease, self._milliseconds, len(points), pack_points(points))
        )

    def pause(self, lease: Lease, points: list[Point], seconds: float) -> None:
        """Keep all of a range's `points` so far, after `seconds` of work, and queue its rest."""
        self._store.run("pause", *lease, len(points), pack_points(points), round(seconds * 1000))

    def paused_points(self, lease: Lease) -> list[Point]:
        record = self._store.redis.hget(key("data", lease.job), f"part:{lease.range}")
        return unpack_points(record) if record else []

    def points(self, job: str, ranges: range) -> list[Point]:
        """Those committed so far in `ranges`."""
        records = self._store.redis.hmget(
            key("data", job), [f"points:{number}" for number in ranges]
        )
        return [point for record in records if record for point in unpack_points(record)]

    def succeed(
        self, job: str, curve: Curve, document: Document, claim_next: bool
    ) -> tuple[bool, Claim | None]:
        """Whether this call ended the job, and the next claim if one was wanted."""
        token = uuid4().hex if claim_next else ""
        result = dump(document["optimum"]), pack_curve(curve), dump(document)
        ended, reply = self._store.run("succeed", job, *result, token, self._milliseconds)
        return bool(ended), _claim(reply, token)

    def fail(self, job: str, error: str) -> None:
        self._store.run("close", job, Status.FAILED, dump(error))

    def recover(self) -> tuple[list[str], bool, int]:
        """The `job:range` leases that had lapsed, whether more is due, and the messages wanted."""
        lapsed, more, wanted = self._store.run(
            "recover", self._attempts, WORKER_DIED, self._store.settings.max_memory_share
        )
        return [task.decode() for task in lapsed], bool(more), wanted


def _claim(reply: list[Any], token: str) -> Claim | None:
    return Claim(Lease(reply[0].decode(), reply[1], token), *reply[2:]) if reply else None

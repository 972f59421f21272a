"""The workers' side of the store: lease a range, keep it, and commit or give it back."""

from typing import NamedTuple
from uuid import uuid4

from engine.points import Curve, Point
from formats.faults import Document
from formats.jsonio import dump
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
        if not (reply := self._store.run("claim", token, self._milliseconds)):
            return None
        job, number, *rest = reply
        return Claim(Lease(job.decode(), number, token), *rest)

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

    def points(self, job: str, ranges: range) -> list[Point]:
        """Those committed so far in `ranges`."""
        records = self._store.redis.hmget(
            key("data", job), [f"points:{number}" for number in ranges]
        )
        return [point for record in records if record for point in unpack_points(record)]

    def succeed(self, job: str, curve: Curve, document: Document) -> bool:
        optimum = dump(document["optimum"])
        return bool(
            self._store.run(
                "close", job, Status.SUCCEEDED, optimum, pack_curve(curve), dump(document)
            )
        )

    def fail(self, job: str, error: str) -> None:
        self._store.run("close", job, Status.FAILED, dump(error))

    def recover(self) -> tuple[list[str], bool, int]:
        """The `job:range` leases that had lapsed, whether more is due, and the messages wanted."""
        lapsed, more, wanted = self._store.run("recover", self._attempts, WORKER_DIED)
        return [task.decode() for task in lapsed], bool(more), wanted

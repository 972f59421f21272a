"""Stores new jobs, atomically, before anyone is told that they were accepted."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple
from uuid import uuid4

from engine.sweep import split
from formats.document.faults import Document
from formats.document.jsonio import dump
from formats.project.case import Case
from formats.stored import pack_case
from worker.store import Store, digest, key


class NewJob(NamedTuple):
    """In the order in which the `submit` script reads them."""

    id: str
    reference: bytes
    reference_hash: str
    about: bytes
    total: int
    tasks: int
    ranges: bytes
    case: bytes


class Outcome(StrEnum):
    STORED = "stored"
    REPEATED = "repeated"
    CONFLICT = "conflict"
    BACKLOG = "backlog"
    MEMORY = "memory"


class Receipt(NamedTuple):
    """`id` is the job's or the batch's: the first one's, if the request was repeated."""

    outcome: Outcome
    id: str
    messages_wanted: int = 0


class Idempotency(NamedTuple):
    """A client's key, and a `fingerprint` of the request that it came with."""

    key: str
    fingerprint: str


def new_job(case: Case, durations_per_task: int | None) -> NewJob:
    ranges = split(case.project, case.point_count, durations_per_task)
    reference = case.document.get("reference")
    about = {"name": case.document.get("name"), "warnings": case.warnings}
    if "metadata" in case.document:
        about["metadata"] = case.document["metadata"]
    return NewJob(
        uuid4().hex,
        dump(reference),
        "" if reference is None else digest(reference),
        dump(about),
        case.point_count,
        len(ranges),
        dump(ranges),
        pack_case(case),
    )


def earlier_receipt(store: Store, client: str, idempotency: Idempotency) -> Receipt | None:
    """Saves validating a retry. `submit` makes the same check atomically."""
    fingerprint, first = store.redis.hmget(_record(client, idempotency), "fingerprint", "id")
    if first is None:
        return None
    same = fingerprint.decode() == idempotency.fingerprint
    return Receipt(Outcome.REPEATED if same else Outcome.CONFLICT, first.decode())


def submit(
    store: Store,
    client: str,
    jobs: Sequence[NewJob],
    idempotency: Idempotency | None,
    batch_items: list[Document] | None = None,
) -> Receipt:
    """Stores one job, or with `batch_items`, the answer to be kept for a batch, any number."""
    outcome, stored_id, wanted = store.run(
        "submit",
        client,
        jobs[0].id if batch_items is None else uuid4().hex,
        "" if batch_items is None else dump(batch_items),
        _record(client, idempotency) if idempotency else "",
        idempotency.fingerprint if idempotency else "",
        store.settings.max_backlog,
        store.settings.max_memory_share,
        *(value for job in jobs for value in job),
    )
    return Receipt(Outcome(outcome.decode()), stored_id.decode(), wanted)


def _record(client: str, idempotency: Idempotency) -> str:
    return key("idempotency", client, digest(idempotency.key))

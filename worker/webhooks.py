"""Delivers a client's events to its receiver as Standard Webhooks: in order, at least once.

Each receiver has a thread in the worker's parent process, so a dead one delays no sweep and no
other client. A lock lets one worker at a time deliver.
"""

import logging
import random
from contextlib import closing, suppress
from datetime import UTC, datetime
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from threading import Event
from urllib.parse import urlsplit

from redis import RedisError
from standardwebhooks import Webhook

from formats.document.faults import Document
from formats.document.jsonio import dump
from formats.stored import FORMAT
from worker.events import START, events_after
from worker.settings import Receiver
from worker.store import Store, key

_REPLY_SECONDS = 10
_LOCK_SECONDS = 25
_IDLE_SECONDS = 0.2
_LONGEST_PAUSE = 900

log = logging.getLogger(__name__)


class Courier:
    def __init__(self, store: Store, receiver: Receiver) -> None:
        self._store, self._receiver = store, receiver
        self._state = key("webhook", receiver.client)
        self._signer = Webhook(receiver.secret)

    def run(self, stop: Event) -> None:
        while not stop.wait(_IDLE_SECONDS):
            try:
                if self._due(1):
                    self._deliver_due(stop)
            except RedisError:
                stop.wait(1)
            except Exception:
                log.exception("webhook delivery failed", extra={"client": self._receiver.client})
                stop.wait(10)

    def _due(self, limit: int) -> list[Document]:
        cursor, retry_at = self._store.redis.hmget(self._state, "cursor", "retry_at")
        if retry_at and float(retry_at) > self._store.now():
            return []
        return events_after(
            self._store, self._receiver.client, cursor.decode() if cursor else START, limit
        )

    def _deliver_due(self, stop: Event) -> None:
        lock = self._store.redis.lock(f"{self._state}:lock", timeout=_LOCK_SECONDS)
        if not lock.acquire(blocking=False):
            return
        try:
            for event in self._due(500):
                lock.reacquire()
                if stop.is_set() or not self._settle(event, self._post(event)):
                    break
        finally:
            with suppress(RedisError):
                lock.release()

    def _settle(self, event: Document, failure: str | None) -> bool:
        """Record the outcome. True if the next event may follow."""
        redis, settings = self._store.redis, self._store.settings
        attempt = int(redis.hget(self._state, "attempts") or 0) + 1
        done = failure is None or attempt >= settings.webhook_attempts
        state: Document = {"cursor": event["id"], "attempts": 0, "retry_at": 0}
        if failure:
            fields = {
                "job": event["data"]["id"],
                "client": self._receiver.client,
                "attempt": attempt,
            }
            log.warning(
                "webhook %s: %s", "given up" if done else "will be retried", failure, extra=fields
            )
        if not done:
            pause = min(settings.webhook_retry_seconds * 2 ** min(attempt - 1, 30), _LONGEST_PAUSE)
            state = {
                "attempts": attempt,
                "retry_at": self._store.now() + pause * random.uniform(1, 1.25),
            }
        outcome = "delivered" if failure is None else "given_up" if done else "retried"
        pipeline = redis.pipeline().hset(self._state, mapping={"format": FORMAT, **state})
        pipeline.hincrby(key("stats"), f"webhooks:{outcome}").execute()
        return done

    def _post(self, event: Document) -> str | None:
        """Why the receiver did not take the event, if it did not. Redirects are not followed."""
        body, now = dump(event), datetime.now(UTC)
        message_id = f"{event['data']['id']}_{event['data']['status']}"
        headers = {
            "Content-Type": "application/json",
            "webhook-id": message_id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": self._signer.sign(message_id, now, body.decode()),
        }
        url = urlsplit(self._receiver.url)
        connect = HTTPSConnection if url.scheme == "https" else HTTPConnection
        try:
            with closing(connect(url.netloc, timeout=_REPLY_SECONDS)) as connection:
                connection.request(
                    "POST", (url.path or "/") + (url.query and f"?{url.query}"), body, headers
                )
                with connection.getresponse() as reply:
                    return None if 200 <= reply.status < 300 else f"HTTP {reply.status}"
        except (OSError, HTTPException) as error:
            return type(error).__name__

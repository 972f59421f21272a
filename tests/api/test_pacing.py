"""Clients that stall cannot hold the API's threads."""

import socket
from contextlib import ExitStack, suppress

import pytest

from api.service import THREADS
from harness.projects import activity
from harness.stack import eventually, patched

IMPATIENT = patched("import api.pacing\napi.pacing._PATIENCE_SECONDS = 3")
HEAD = "POST /v1/sweeps HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\n"


def connected(stack, sent):
    connection = socket.create_connection(("127.0.0.1", stack.port), timeout=60)
    connection.sendall(sent.encode())
    return connection


@pytest.mark.parametrize(
    "sent", [HEAD, f"{HEAD}Content-Length: 5000\r\n\r\n{{"], ids=["head", "body"]
)
def test_stalled_requests_are_dropped_and_others_answered(stack, sent):
    stack.start_redis()
    api = stack.start_api(IMPATIENT)
    with ExitStack() as held:
        stalled = [held.enter_context(connected(stack, sent)) for _ in range(2 * THREADS)]
        assert stack.client().status("/healthz") == 200
        statuses = [connection.recv(12) for connection in stalled]
    assert set(statuses) == {b"HTTP/1.1 408", b"HTTP/1.1 503"}
    assert "a client was dropped" in api.text()
    assert "Traceback" not in api.text()


def test_a_request_that_drips_is_dropped_and_a_slow_steady_one_is_not(stack):
    stack.start_redis(), stack.start_api(IMPATIENT)
    body = '{"activities": [{"id": "A", "normal_duration": 1}]}'.ljust(40_000)
    head = f"{HEAD}Content-Length: {len(body)}\r\n\r\n"
    for size, status in ((1, b"408"), (2000, b"202")):
        with connected(stack, head) as connection:
            connection.settimeout(0.25)
            for at in range(0, len(body) + 100 * size, size):
                connection.sendall(body[at : at + size].encode())
                with suppress(TimeoutError):
                    assert connection.recv(12)[-3:] == status
                    break
            else:
                pytest.fail("no reply")


def test_a_client_that_does_not_read_its_reply_is_dropped(stack):
    stack.start_redis(), stack.start_worker()
    api = stack.start_api(IMPATIENT)
    work = [activity(number, 1, name="x" * 1000) for number in range(20_000)]
    path = stack.client().solve({"activities": work})
    with connected(stack, f"GET {path}/project HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n"):
        eventually(lambda: "a client was dropped" in api.text())

"""A store written in format 1 opens whole. The fixture is the commands that rebuild it."""

import json
import zlib
from base64 import b64decode
from pathlib import Path

import pytest

from formats.stored import UnknownFormatError, unpack_case

FIXTURE = json.loads(Path(__file__).with_name("format-1.json").read_text(encoding="utf-8"))
CENTURY = 100 * 365 * 86_400


@pytest.fixture
def restored(stack):
    stack.settings["retention_seconds"] = CENTURY
    stack.start_redis()
    for command in FIXTURE["commands"]:
        words = (b64decode(word["base64"]) if isinstance(word, dict) else word for word in command)
        stack.redis.execute_command(*words)
    stack.start_api()
    return stack.client()


def assert_contains(now, then):
    """Later releases may add fields, but not change or drop one."""
    if isinstance(then, dict):
        for name, value in then.items():
            assert_contains(now[name], value)
    elif isinstance(then, list):
        for own, value in zip(now, then, strict=True):
            assert_contains(own, value)
    else:
        assert now == then


def test_everything_reads_as_it_did(restored):
    assert FIXTURE["replies"]
    for path, reply in FIXTURE["replies"].items():
        assert_contains(restored.read(path), reply)


def test_an_idempotency_key_still_finds_its_batch(restored):
    first = FIXTURE["batch"]
    headers = {"Content-Type": "application/json", "Idempotency-Key": first["key"]}
    reply = restored.post("/v1/batches", data=first["body"], headers=headers)
    assert reply.headers["Idempotent-Replayed"] == "true"
    assert_contains(reply.json()["items"], first["items"])


def test_unfinished_jobs_are_finished(stack, restored):
    assert [restored.read(path)["status"] for path in FIXTURE["unfinished"]] == [
        "running",
        "queued",
    ]
    stack.start_worker()
    for path, totals in FIXTURE["unfinished"].items():
        assert restored.final(path)["status"] == "succeeded"
        assert [point["total_cost"] for point in restored.read(f"{path}/curve")["points"]] == totals


def test_a_later_format_is_refused_by_name():
    with pytest.raises(UnknownFormatError, match="has format 3"):
        unpack_case(zlib.compress(b'{"format":3}'))

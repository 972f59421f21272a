"""Every setting, read from `CRASHCURVE_…` environment variables."""

import base64
import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from engine.sweep import SECONDS_PER_DURATION
from formats.document.limits import Limits

PREFIX = "CRASHCURVE_"
LOCAL_CLIENT = "local"
"""The one client of a service without keys."""

_CLIENT_NAME = re.compile(r"[A-Za-z0-9_.-]{1,64}")
_LOG_LEVELS = ("DEBUG", "INFO", "WARNING", "ERROR")
_LEAST_MEMORY = 2**23
_READ_ELSEWHERE = ["API_KEY", "DATA_DIR", "WEBHOOK_SECRETS", "WEBHOOK_URLS", "WORKERS"]


class SettingsError(Exception):
    """A setting is missing or unusable. The message never quotes a secret."""


class Receiver(NamedTuple):
    client: str
    url: str
    secret: str


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Settings:
    """docs/operations.md explains each."""

    redis_url: str = field(default="", repr=False)
    log_level: str = "INFO"
    retention_seconds: float = 30 * 86_400
    lease_seconds: float = 15
    max_attempts: int = 5
    task_seconds: float = 3600
    solver_seconds: float = SECONDS_PER_DURATION
    request_seconds: float = 120
    max_wait_seconds: float = 30
    max_backlog: int = 50_000
    max_memory_share: float = 0.8
    valkey_memory_bytes: int = 2**31
    api_helpers: int = min(cores(), 4)
    webhook_retry_seconds: float = 1
    webhook_attempts: int = 100
    limits: Limits = field(default_factory=Limits)
    api_keys: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    receivers: tuple[Receiver, ...] = field(default=(), repr=False)
    view_seconds: float = 3600


def read_settings(environment: Mapping[str, str] = os.environ) -> Settings:
    plain = _values(Settings, PREFIX, environment)
    plain["log_level"] = plain.get("log_level", "INFO").upper()
    if plain["log_level"] not in _LOG_LEVELS:
        raise SettingsError(f"{PREFIX}LOG_LEVEL must be one of {', '.join(_LOG_LEVELS)}")
    keys = _pairs("API_KEYS", environment)
    if len({key for _, key in keys}) < len(keys):
        raise SettingsError(f"{PREFIX}API_KEYS gives the same key twice")
    settings = Settings(
        **plain,
        limits=Limits(**_values(Limits, f"{PREFIX}MAX_", environment)),
        api_keys=keys,
        receivers=_receivers(environment),
    )
    if settings.max_memory_share > 1:
        raise SettingsError(f"{PREFIX}MAX_MEMORY_SHARE must be a share such as 0.8, at most 1")
    if settings.valkey_memory_bytes < _LEAST_MEMORY:
        raise SettingsError(f"{PREFIX}VALKEY_MEMORY_BYTES must be {_LEAST_MEMORY} or more")
    if keys:
        check_receivers(settings)
    _check_spelling(environment)
    return settings


def check_receivers(settings: Settings) -> None:
    """Only for a process that has the API's keys, which a worker need not."""
    clients = [client for client, _ in settings.api_keys] or [LOCAL_CLIENT]
    for receiver in settings.receivers:
        if receiver.client not in clients:
            raise SettingsError(
                f"{PREFIX}WEBHOOK_URLS names {receiver.client}, "
                f"but the clients are {', '.join(dict.fromkeys(clients))}"
            )


def _check_spelling(environment: Mapping[str, str]) -> None:
    """Other names pass, because container platforms add some with the same prefix."""
    known = [setting.name.upper() for setting in fields(Settings)] + _READ_ELSEWHERE
    known += [f"MAX_{limit.name.upper()}" for limit in fields(Limits)]
    for name in (own.removeprefix(PREFIX) for own in environment if own.startswith(PREFIX)):
        if name not in known and (close := get_close_matches(name, known, 1, 0.88)):
            raise SettingsError(f"{PREFIX}{name} is no setting; did you mean {PREFIX}{close[0]}?")


def _values(group: type, prefix: str, environment: Mapping[str, str]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for setting in fields(group):
        variable, kind = prefix + setting.name.upper(), setting.type
        text = environment.get(variable, "").strip()
        if text and kind is str:
            values[setting.name] = text
        elif text and kind in (int, float):
            try:
                values[setting.name] = int(text) if kind is int else float(text)
            except ValueError:
                values[setting.name] = 0
            if not 0 < values[setting.name] < math.inf:
                wanted = "whole number" if kind is int else "number"
                raise SettingsError(f"{variable} must be a {wanted} above 0, not {text!r}")
    return values


def _pairs(name: str, environment: Mapping[str, str]) -> tuple[tuple[str, str], ...]:
    text, pairs = environment.get(PREFIX + name, "").strip(), []
    for place, entry in enumerate(text.split(",") if text else (), 1):
        client, _, value = (part.strip() for part in entry.partition(":"))
        if not (_CLIENT_NAME.fullmatch(client) and value and value.isascii()):
            raise SettingsError(
                f"entry {place} of {PREFIX}{name} must be name:value in ASCII, "
                "where the name has only letters, digits, dots, dashes and underscores"
            )
        pairs.append((client, value))
    return tuple(pairs)


def _receivers(environment: Mapping[str, str]) -> tuple[Receiver, ...]:
    secrets, receivers = dict(_pairs("WEBHOOK_SECRETS", environment)), {}
    for client, url in _pairs("WEBHOOK_URLS", environment):
        try:
            parts = urlsplit(url)
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable or "@" in parts.netloc or client in receivers:
            raise SettingsError(
                f"{PREFIX}WEBHOOK_URLS needs one http(s) URL, with no user, for {client}"
            )
        try:
            key = base64.b64decode(secrets.get(client, "").removeprefix("whsec_"), validate=True)
        except ValueError:
            key = b""
        if not key:
            raise SettingsError(f"{PREFIX}WEBHOOK_SECRETS needs {client}:whsec_ and then base64")
        receivers[client] = Receiver(client, url, secrets[client])
    return tuple(receivers.values())

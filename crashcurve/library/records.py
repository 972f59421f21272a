"""The API's documents as dicts whose fields are typed attributes too."""

import json
import os
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, get_args, get_origin

from formats.document.jsonio import load


def parsed(raw: bytes, exact: bool = False) -> dict[str, Any]:
    """Numbers with decimals are floats, or with `exact`, Decimals."""
    document: dict[str, Any] = load(raw) if exact else json.loads(raw)
    return document


class Record(dict[str, Any]):
    """A list of these is a table that `pandas.DataFrame` takes. An absent field reads as None."""

    @classmethod
    def of(cls, fields: dict[str, Any]) -> Self:
        record = cls(fields)
        for name, kind, many in _nested(cls):
            if record.get(name) is not None:
                record[name] = list(map(kind.of, record[name])) if many else kind.of(record[name])
        return record

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name in self or name in _declared(type(self)):
                return self.get(name)
            raise AttributeError(f"{type(self).__name__} has no {name!r}, only {', '.join(self)}")

        def __dir__(self) -> list[str]:
            return [*super().__dir__(), *_declared(type(self))]


class View(Record):
    """A whole document, which keeps the exact text that it came as."""

    _raw: bytes

    @classmethod
    def from_json(cls, raw: bytes) -> Self:
        view = cls.of(parsed(raw))
        view._raw = raw
        return view

    def to_dict(self, *, exact: bool = False) -> dict[str, Any]:
        """The API's document in plain dicts. With `exact`, decimals are Decimals and not floats."""
        return parsed(self._raw, exact)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as JSON, with every digit."""
        Path(path).write_bytes(self._raw)


class File(bytes):
    """A file's content."""

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_bytes(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self):,} bytes>"


class Chart(File):
    """An SVG picture, which shows itself in a notebook."""

    def _repr_svg_(self) -> str | None:
        return self.decode() if self.startswith(b"<svg") else None


@cache
def _declared(kind: type) -> dict[str, Any]:
    own = (getattr(base, "__annotations__", {}) for base in reversed(kind.__mro__))
    return {name: hint for hints in own for name, hint in hints.items() if name[0] != "_"}


@cache
def _nested(kind: type) -> list[tuple[str, type[Record], bool]]:
    """The fields that hold a record, or a list of them."""
    found = []
    for name, hint in _declared(kind).items():
        for option in (hint, *get_args(hint)):
            many = get_origin(option) is list
            inner = get_args(option)[0] if many else option
            if isinstance(inner, type) and issubclass(inner, Record):
                found.append((name, inner, many))
                break
    return found

"""Describes what users can rely on, in the form in which `9873412.json` has frozen it."""

import inspect
from dataclasses import fields

from api.app import create_app
from crashcurve.cli import main
from worker.settings import Settings


def arguments(function):
    """Each as its name, with = if it is optional and with * if it cannot be given by place."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    marks = {"KEYWORD_ONLY": "*", "VAR_POSITIONAL": "*...", "VAR_KEYWORD": "**..."}
    return [
        marks.get(own.kind.name, "") + own.name + "=" * (own.default is not own.empty)
        for own in parameters
        if own.name != "self"
    ]


def _members(schema, components, seen=()):
    """The dotted path of every field in a JSON schema."""
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return [] if name in seen else _members(components[name], components, (*seen, name))
    inner = [*schema.get("anyOf", ()), *schema.get("allOf", ()), *schema.get("oneOf", ())]
    inner += [schema["items"]] if "items" in schema else []
    found = [path for part in inner for path in _members(part, components, seen)]
    for name, member in schema.get("properties", {}).items():
        found += [name, *(f"{name}.{path}" for path in _members(member, components, seen))]
    return found


def routes():
    """For each operation: its parameters, and the media types and fields that go in and out."""
    app = create_app(Settings(redis_url="redis://127.0.0.1:1"))
    document = app.test_client().get("/openapi.json").get_json()
    components = document["components"]["schemas"]

    def body(label, content):
        named = [f"{label} {media_type}" for media_type in content]
        for media in content.values():
            named += [f"{label} {path}" for path in _members(media["schema"], components)]
        return named

    found = {f"GET {rule.rule}": [] for rule in app.url_map.iter_rules() if "<" not in rule.rule}
    found = {name: [] for name in found if "/v1/" not in name}
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            if method == "parameters":
                continue
            parts = [f"{own['in']} {own['name']}" for own in operation.get("parameters", ())]
            parts += body("takes", operation.get("requestBody", {}).get("content", {}))
            for status, reply in operation["responses"].items():
                if status.startswith("2"):
                    parts += [status, *body("gives", reply.get("content", {}))]
            found[f"{method.upper()} {path}"] = sorted(set(parts))
    return found


def commands():
    """For each command: its arguments, flags, flags' choices and their variables."""

    def parts(command):
        for parameter in command.params:
            yield from parameter.opts
            choices = getattr(parameter.type, "choices", ())
            yield from (f"{parameter.opts[-1]} {choice}" for choice in choices)
            if parameter.envvar:
                yield parameter.envvar

    return {name: sorted(parts(command)) for name, command in main.commands.items()}


def settings():
    limits = [f"max_{limit.name}" for limit in fields(Settings().limits)]
    return [setting.name for setting in fields(Settings)] + limits

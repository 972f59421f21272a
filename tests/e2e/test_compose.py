"""docker-compose.yml's own commands, environment and health checks, run as plain processes."""

import re
import shutil
import subprocess
import sys

import pytest
import yaml

from harness.projects import ROOT, example
from harness.stack import COMMAND, REDIS_SERVER, eventually

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text()


def test_it_follows_the_compose_specification():
    check = ["-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    assert subprocess.call([sys.executable, *check, ROOT / "docker-compose.yml"]) == 0


def test_it_is_closed_to_strangers_and_not_root():
    assert "ports" not in SERVICES["redis"]
    assert ":?" in SERVICES["api"]["environment"]["CRASHCURVE_API_KEYS"]
    assert SERVICES["redis"]["user"] == "redis"
    assert re.search(r"^USER [1-9]", DOCKERFILE, re.MULTILINE)
    assert not {"ports", "container_name"} & SERVICES["worker"].keys()


@pytest.mark.skipif(not shutil.which("redis-cli"), reason="its health check needs redis-cli")
def test_its_commands_make_a_healthy_service(stack):
    def local(text):
        """Fill in variables, and move the containers' addresses to free ports on loopback."""
        text = re.sub(r"\$\{\w+:\?.*?\}", "erp:key", re.sub(r"\$\{\w+:-(.*?)\}", r"\1", text))
        moves = {
            "redis:6379": f"127.0.0.1:{stack.redis_port}",
            "8000": str(stack.port),
            "0.0.0.0": "127.0.0.1",
        }
        return re.sub("|".join(map(re.escape, moves)), lambda found: moves[found[0]], text)

    programs = {
        "redis-server": [REDIS_SERVER, "--bind", "127.0.0.1", "--port", str(stack.redis_port)],
        "redis-cli": ["redis-cli", "-p", str(stack.redis_port)],
        "crashcurve": COMMAND,
        "python": [sys.executable],
    }

    def run(name, words):
        given = SERVICES[name].get("environment", {})
        settings = {
            key.removeprefix("CRASHCURVE_").lower(): local(value) for key, value in given.items()
        }
        return stack.run([*programs[words[0]], *map(local, words[1:])], **settings)

    def healthy(name):
        return run(name, SERVICES[name]["healthcheck"]["test"][1:]).popen.wait() == 0

    stack.settings = {}
    entrypoint = yaml.safe_load(re.search(r"^ENTRYPOINT (.*)", DOCKERFILE, re.MULTILINE)[1])
    for name, service in SERVICES.items():
        assert not healthy(name)
        run(name, [*(entrypoint if "build" in service else []), *service["command"]])
        eventually(lambda name=name: healthy(name))
    client = stack.client("key")
    assert client.read(client.solve(example()))["optimum"]["total_cost"] == 10270
    assert stack.redis.config_get("appendonly", "appendfsync", "maxmemory-policy") == {
        "appendonly": "yes",
        "appendfsync": "always",
        "maxmemory-policy": "noeviction",
    }

"""Schemathesis against the served OpenAPI document: no 500, and no reply off its schema."""

import subprocess
import sys
from pathlib import Path

import pytest

from harness.projects import activity, example, modes

CHECKS = ",".join(
    [
        "not_a_server_error",
        "status_code_conformance",
        "content_type_conformance",
        "response_schema_conformance",
    ]
)


def dated():
    started = [{"id": "A", "actual_start": 0, "remaining_duration": 3}]
    return {
        "start_date": "2027-03-01",
        "progress": {"status_time": 2, "activities": started},
        "activities": [
            activity("A", 5, 3, 10),
            {"id": "B", "modes": modes((4, 5), (2, 9)), "predecessors": ["A"]},
        ],
    }


@pytest.mark.parametrize(
    ("project", "paths"),
    [(None, "."), (example, r"sweeps/\{id\}"), (dated, r"sweeps/\{id\}"), ("batch", "batches/")],
)
def test_generated_requests(service, tmp_path, project, paths):
    client, known = service.client("other-key"), None
    if project == "batch":
        known = client.post("/v1/batches", json={"projects": [example(), {}]}).json()["id"]
    elif project:
        known = client.solve(project()).rpartition("/")[2]
    (tmp_path / "schemathesis.toml").write_text(
        f'[parameters]\n"path.id" = "{known}"\n' if known else ""
    )
    command = [
        *(Path(sys.executable).with_name("schemathesis"), "run", f"{service.url}/openapi.json"),
        *("--checks", CHECKS, "--header", "Authorization: Bearer other-key", "--seed", "1"),
        *("--max-examples", "15", "--phases", "coverage,fuzzing", "--include-path-regex", paths),
        *(("--exclude-method", "DELETE") if known else ()),
        *("--suppress-health-check", "all", "--no-color"),
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-6000:] + done.stderr

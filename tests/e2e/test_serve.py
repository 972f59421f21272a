"""`crashcurve serve` as its operator meets it."""

import os
import shutil
import signal
import socket
import subprocess

import pytest

from harness.projects import example
from harness.stack import COMMAND, eventually, free_port, processes
from tests.support.projects import endless


def test_results_outlive_a_restart_and_ctrl_c_leaves_nothing(stack):
    serve, client = stack.serve(), stack.client()
    path = client.solve(example())
    before = client.read(f"{path}/schedules/optimum")
    client.until(client.submit(endless()), lambda job: job["status"] == "running")
    family = serve.family()
    assert serve.stop(signal.SIGINT) == 0
    assert not processes().keys() & family
    assert "Traceback" not in serve.text()
    stack.serve()
    assert client.read(f"{path}/schedules/optimum") == before


def test_each_part_that_dies_is_restarted(stack):
    serve, client = stack.serve("--workers", "1"), stack.client()
    parts = serve.children()
    assert len(parts) == 3
    for count, part in enumerate(parts, 1):
        os.kill(part, signal.SIGKILL)
        eventually(lambda count=count: serve.text().count("is restarted") == count)
        client.until("/readyz", bool)
        assert client.read(client.solve(example()))["optimum"]["duration"] == 50


def test_it_runs_from_a_folder_with_modules_of_the_same_names_and_a_long_path(stack):
    stack.folder /= "a folder with a very long name " * 4
    (stack.folder / "api").mkdir(parents=True)
    for name in ("api/__init__.py", "engine.py", "worker.py", "formats.py", "redis.py"):
        (stack.folder / name).write_text("raise SystemExit('the wrong module')")
    serve, client = stack.serve(), stack.client()
    assert client.read(f"{client.solve(example())}/paths")["count"] == 12
    assert serve.stop() == 0


def test_without_keys_only_this_machine_and_this_page_get_in(stack):
    stack.serve()
    client = stack.client()
    for headers, status in (
        ({"Host": "localhost:1"}, 200),
        ({"Host": "[::1]:1"}, 200),
        ({"Origin": stack.url}, 200),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "127.0.0.1.rebound.example"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
    ):
        assert client.get("/v1/sweeps", headers=headers).status_code == status, headers
    second = stack.run([*COMMAND, "serve", "--port", "0", "--data-dir", "data"], redis_url="")
    assert second.popen.wait(60) == 4
    assert "another `crashcurve serve` uses" in second.text()


@pytest.mark.parametrize("role", [["serve"], ["api"]])
def test_without_keys_it_refuses_to_bind_elsewhere(stack, role):
    process = stack.run([*COMMAND, *role, "--host", "0.0.0.0", "--port", str(free_port())])
    assert process.popen.wait(60) == 2
    assert "CRASHCURVE_API_KEYS" in process.text()


def test_a_port_in_use_is_named(stack):
    with socket.create_server(("127.0.0.1", stack.port)):
        process = stack.run([*COMMAND, "serve", "--port", str(stack.port)])
        assert process.popen.wait(60) == 4
    assert f"port {stack.port}: it is in use" in process.text()


def test_a_full_disk_is_named_and_outlived(stack):
    disk = stack.folder / "data"
    disk.mkdir()
    # A small disk that only this command sees. It is filled for as long as `full` exists.
    script = (
        'mount -t tmpfs -o size=2m tmpfs data || exit; [ -z "$1" ] && exit; (while sleep 0.1; do '
        "if [ -e full ]; then cat /dev/zero >>data/filler; else rm -f data/filler; fi; "
        'done 2>/dev/null) & exec "$@"'
    )
    unshared = ["unshare", "-rm", "sh", "-c", script, "sh"]
    if not shutil.which("unshare") or subprocess.run(unshared, cwd=stack.folder).returncode:
        pytest.skip("no private mount can be made here")
    serve, client = stack.serve(command=[*unshared, *COMMAND]), stack.client()
    path = client.solve(example())
    (stack.folder / "full").touch()
    serve.wait_for("valkey is down until this is put right")
    assert "No space left on device" in serve.text()
    (stack.folder / "full").unlink()
    assert client.final(path)["status"] == "succeeded"
    client.solve(example())

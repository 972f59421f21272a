"""The library as a user's script and type checker meet it."""

import subprocess
import sys

import pytest

from harness.projects import EXAMPLE, ROOT

SCRIPT = f"import crashcurve\nprint(crashcurve.solve({str(EXAMPLE)!r}).optimum.duration)\n"


def run(folder, script, *command):
    (folder / "script.py").write_text(script)
    command = [sys.executable, *command, "script.py"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_it_loads_nothing_of_the_service(tmp_path):
    for name in ("api", "worker"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    listing = "from crashcurve import *\nimport sys\nprint(*sys.modules)"
    best, *loaded = run(tmp_path, SCRIPT + listing).stdout.split()
    assert best == "50"
    assert not {"flask", "celery", "redis", "click"} & set(loaded)


@pytest.mark.parametrize("name", ["engine.py", "formats.py", "engine/__init__.py"])
def test_a_module_of_the_same_name_is_named_and_not_run(name, tmp_path):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("print('ran')")
    done = run(tmp_path, SCRIPT)
    assert (done.returncode, done.stdout) == (1, "")
    assert f"finds {tmp_path / name} first. Rename" in done.stderr.splitlines()[-1]


def test_a_type_checker_sees_the_fields(tmp_path):
    script = (
        "import crashcurve\n"
        "curve = crashcurve.solve('plan.csv', indirect_cost_per_period=900)\n"
        "slack: float = curve.schedule('optimum').activities[0].total_float\n"
        "curve.optimum.total\n"
        "crashcurve.read('plan.csv', indirect=900)\n"
    )
    options = ["--strict", "--follow-imports=silent", f"--cache-dir={ROOT / '.mypy_cache'}"]
    lines = run(tmp_path, script, "-m", "mypy", *options).stdout.splitlines()
    assert [line.split(":")[1] for line in lines if ": error:" in line] == ["4", "5"]

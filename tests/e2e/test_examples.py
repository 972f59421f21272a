import json
import subprocess
import sys

from harness.projects import ROOT, example
from harness.stack import environment


def test_the_demo():
    output = subprocess.check_output([sys.executable, "examples/demo.py"], cwd=ROOT, text=True)
    assert "The best duration is 50 days at a total cost of 10,270" in output


def test_the_erp_loop_and_its_rerun(service, tmp_path):
    files = [tmp_path / f"{number}.json" for number in range(205)]
    for number, file in enumerate(files):
        file.write_text(json.dumps(example(fixed_indirect_cost=number) if number != 3 else {}))
    files.append(tmp_path / "broken.json")
    files[-1].write_text("{")
    command = [sys.executable, ROOT / "examples/erp_nightly.py", tmp_path.name, *files]
    env = environment(url=service.url, api_key="other-key")
    output = subprocess.check_output(command, env=env, text=True)
    lines = [json.loads(line) for line in output.splitlines()]
    assert "broken JSON" in lines.pop()["refused"][0]
    assert lines.pop(3)["refused"] == ["activities is missing"]
    assert [line["total_cost"] for line in lines] == [10270 + n for n in range(205) if n != 3]
    assert subprocess.check_output(command, env=env, text=True) == output

"""The examples of the manual do what its pages say."""

import re
import runpy
import subprocess
import sys
import textwrap

import pytest
from models import EXAMPLES

import sunder

COOLING = EXAMPLES / "pyomo/cooling.py"
# The best of a grid over the area, in steps of 0.25 m^2, and over the flows, for each number of pumps.
COOLING_ON_A_GRID = 56.8567


def run(*arguments, folder=None):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True, check=True).stdout


def test_the_tutorial_shows_the_model_as_it_is():
    shown = re.findall(r"```python\n(.*?)```", (EXAMPLES.parent / "docs/tutorial.md").read_text("utf-8"), re.DOTALL)
    assert shown and all(textwrap.indent(code, "    ") in COOLING.read_text() for code in shown)


def test_the_tutorial_finds_its_scenarios(tmp_path):
    run(COOLING, "--write", "cooling.nl", folder=tmp_path)
    structure = sunder.inspect(tmp_path / "cooling.nl")
    assert sorted(structure.first_stage_names) == ["area", "chiller", "pumps"] and structure.unbounded_names == []
    best = structure.partitions[0]
    assert (best.kind, best.blocks, best.linking_variables) == ("scenarios", 50, 3)


def test_the_tutorial_proves_its_design():
    output = run(COOLING)
    cost, bound = map(float, re.search(r"cost (\S+); the proven bound is (\S+)", output).groups())
    assert "3 pumps" in output
    assert bound <= COOLING_ON_A_GRID and cost == pytest.approx(COOLING_ON_A_GRID, rel=1.1e-3)


@pytest.mark.parametrize(
    ("model", "options"), [("fit_bounded", {}), ("springs_once", {}), ("break_even", {"mipgapabs": 0.05})]
)
def test_each_cure_closes_its_gap(model, options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(EXAMPLES / "pyomo/gaps.py"), run_name="__main__")
    assert sunder.solve(f"{model}.nl", threads=1, options={"nodelim": 5000, **options}).status == "optimal"


def test_the_job_shop_is_written(tmp_path):
    run(EXAMPLES / "pyomo/jobs.py", folder=tmp_path)
    assert sunder.inspect(tmp_path / "jobs.nl").binaries == 6 * (9 * 8 // 2)  # an order for each pair on each machine

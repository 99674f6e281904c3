"""Pyomo drives bin/sunder (run `make` first) through both of its interfaces to AMPL solvers."""

import math
import os
import random
import runpy
import subprocess
import sys
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.common import Executable
from pyomo.common.errors import ApplicationError
from pyomo.contrib.solver.solvers.ipopt import Ipopt

ROOT = Path(__file__).resolve().parent.parent
SUNDER = ROOT / "bin/sunder"
EXAMPLE = ROOT / "examples/pyomo/tanks.py"
TANKS_OPTIMUM = 53.5 + 640 / math.pi**2
tank_farm = runpy.run_path(str(EXAMPLE))["tank_farm"]


@pytest.fixture(autouse=True)
def sunder_on_the_path(monkeypatch):
    assert SUNDER.exists(), "run make first"
    monkeypatch.setenv("PATH", f"{SUNDER.parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.delenv("sunder_options", raising=False)
    Executable("sunder").rehash()


def solve_with_opt(model, **options):
    """The interface behind SolverFactory("sunder")."""
    results = pyo.SolverFactory("sunder").solve(model, options=options)
    return {"maxIterations": "limit"}.get(ending := str(results.solver.termination_condition), ending)


def solve_with_contrib(model, **options):
    """pyomo.contrib.solver, whose one client for AMPL solvers is named after Ipopt."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("sunder_options", " ".join(f"{key}={value}" for key, value in options.items()))
        results = Ipopt(executable=str(SUNDER)).solve(
            model, load_solutions=False, raise_exception_on_nonoptimal_result=False
        )
    if results.solution_loader.get_number_of_solutions():
        results.solution_loader.load_solution()
    names = {"convergenceCriteriaSatisfied": "optimal", "locallyInfeasible": "infeasible", "iterationLimit": "limit"}
    return names.get(ending := results.termination_condition.name, ending)


@pytest.fixture(params=[solve_with_opt, solve_with_contrib])
def solve(request):
    return request.param


def test_available():
    solver = pyo.SolverFactory("sunder")
    assert solver.available() and len(solver.version()) >= 3


def test_optimum_and_duals(solve):
    m = tank_farm()
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert solve(m, mipgap=1e-6) == "optimal"
    assert pyo.value(m.cost) == pytest.approx(TANKS_OPTIMUM, rel=1e-5)
    assert m.tanks.value == 2
    # The cost is 53.5 + 640/pi^2 * (volume/200)^2, and there is land to spare.
    assert m.dual[m.volume] == pytest.approx(6.4 / math.pi**2, rel=1e-3)
    assert m.dual[m.land] == pytest.approx(0, abs=1e-5)


def test_maximum_away_from_the_start_and_its_bound(solve):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-3, 2), initialize=2)
    m.o = pyo.Objective(expr=m.x**2 + 1, sense=pyo.maximize)
    m.bestbound = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert solve(m) == "optimal"
    assert m.x.value == pytest.approx(-3, abs=1e-3)
    assert m.bestbound[m.o] == pytest.approx(10, rel=2e-4)


def test_no_objective(solve):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-5, 1))
    m.c = pyo.Constraint(expr=m.x**2 == 4)
    assert solve(m) == "optimal"
    assert m.x.value == pytest.approx(-2, abs=1e-5)


def test_infeasible(solve):
    m = tank_farm()
    m.low = pyo.Constraint(expr=m.height**2 <= 9)  # 80 m^2 of land then hold only 60 pi m^3
    assert solve(m) == "infeasible"


def test_unbounded(solve):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var(bounds=(0, 1))
    m.c = pyo.Constraint(expr=m.x + m.y <= 3)
    m.o = pyo.Objective(expr=m.x - m.y)
    assert solve(m) == "unbounded"


def test_time_limit_is_not_taken_for_an_optimum(solve):
    draw, n = random.Random(1), 90
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(n), bounds=(-1, 1), initialize=0)
    m.o = pyo.Objective(expr=sum(draw.uniform(-1, 1) * m.x[i] * m.x[j] for i in range(n) for j in range(i)))
    assert solve(m, timelim=0.5) == "limit"
    assert pyo.value(m.o) <= 0


def test_solver_named_by_its_path():
    m = tank_farm()
    pyo.assert_optimal_termination(pyo.SolverFactory(str(SUNDER)).solve(m, options={"TimeLimit": 60}))
    assert m.tanks.value == 2


def test_unknown_option_suggests_a_name(caplog):
    with pytest.raises(ApplicationError):
        solve_with_opt(tank_farm(), timlim=1)
    assert 'the nearest is "timelim"' in caplog.text


def test_two_stage_example():
    command = [sys.executable, EXAMPLE.with_name("pumps.py"), "--scenarios", "8"]
    chosen, general = (
        subprocess.run([*command, "--method", method], capture_output=True, text=True, check=True).stdout
        for method in ("auto", "bnb")
    )
    assert "8 scenarios" in chosen
    assert "optimal after" in chosen
    costs = [float(log.split("expected cost")[1].split()[0]) for log in (chosen, general)]
    assert costs[0] == pytest.approx(costs[1], rel=2e-3)


def test_example():
    run = subprocess.run([sys.executable, EXAMPLE], capture_output=True, text=True, check=True)
    assert "2 tanks, radius 2.500 m" in run.stdout

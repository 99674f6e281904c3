"""What Pyomo reads from bin/sunder's suffixes, and the option values that it sends."""

import math
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.solvers.ipopt import Ipopt

SUNDER = str(Path(__file__).resolve().parent.parent / "bin/sunder")
# On the circle, x + y is x + sqrt(4 - x^2). This is its slope at the bound x = 1.
SLOPE = 1 - 1 / math.sqrt(3)


@pytest.fixture(autouse=True)
def no_options_from_outside(monkeypatch):
    monkeypatch.delenv("sunder_options", raising=False)


def importing(model, *names):
    for name in names:
        model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    return model


def disc(sense):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(None, 1)), pyo.Var(bounds=(-5, 5))
    m.c = pyo.Constraint(expr=m.x**2 + m.y**2 <= 4)
    m.o = pyo.Objective(expr=-int(sense) * (m.x + m.y), sense=sense)
    return m


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_reduced_costs(sense):
    m = importing(disc(sense), "rc", "ipopt_zL_out", "ipopt_zU_out")
    pyo.SolverFactory(SUNDER).solve(m)
    assert m.rc[m.x] == m.ipopt_zU_out[m.x] == pytest.approx(-int(sense) * SLOPE, rel=1e-5)
    assert m.rc[m.y] == m.ipopt_zL_out[m.y] == m.ipopt_zU_out[m.y] == 0


def test_reduced_costs_in_contrib():
    m = disc(pyo.minimize)
    costs = Ipopt(executable=SUNDER).solve(m).solution_loader.get_reduced_costs()
    assert costs[m.x] == pytest.approx(-SLOPE, rel=1e-5)
    assert costs[m.y] == 0


def test_reduced_cost_without_constraints():
    m = importing(pyo.ConcreteModel(), "ipopt_zL_out")
    m.x = pyo.Var(bounds=(2, 5))
    m.o = pyo.Objective(expr=m.x**3)
    pyo.SolverFactory(SUNDER).solve(m)
    assert m.ipopt_zL_out[m.x] == pytest.approx(12, rel=1e-5)


def apart():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 2), initialize=1.5), pyo.Var(bounds=(0, 2))
    m.gap = pyo.Constraint(expr=m.x - m.y >= 3)
    m.other = pyo.Constraint(expr=m.x * m.y <= 9)
    m.o = pyo.Objective(expr=m.x)
    return m


def test_iis():
    m = importing(apart(), "iis")
    results = pyo.SolverFactory(SUNDER).solve(m, options={"iisfind": True})
    assert results.solver.termination_condition == "infeasible"
    assert {item.name: mark for item, mark in m.iis.items()} == {"x": 3, "y": 1, "gap": 4}
    assert m.x.value == 1.5


def test_iis_without_its_suffix_leaves_the_message_clean():
    results = pyo.SolverFactory(SUNDER).solve(apart(), options={"iisfind": "yes"})
    assert "IIS" in results.solver.message
    assert "mem" not in results.solver.message


def test_iis_table_in_contrib(monkeypatch):
    monkeypatch.setenv("sunder_options", "iisfind=on")
    results = Ipopt(executable=SUNDER).solve(apart(), load_solutions=False, raise_exception_on_nonoptimal_result=False)
    assert results.termination_condition.name == "locallyInfeasible"

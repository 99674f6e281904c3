"""GDPopt with sunder in each of its solver roles."""

import pyomo.environ as pyo
import pytest
from models import eight_processes
from pyomo.gdp import Disjunction

ROLES = {"mip_solver": "sunder", "nlp_solver": "sunder", "minlp_solver": "sunder", "local_minlp_solver": "sunder"}


@pytest.mark.parametrize(
    "algorithm, settings",
    [("lbb", {}), ("lbb", {"solve_local_rnGDP": True}), ("loa", {}), ("ric", {}), ("enumerate", {})],
)
def test_eight_processes(algorithm, settings):
    m = eight_processes()
    results = pyo.SolverFactory(f"gdpopt.{algorithm}").solve(m, **ROLES, **settings)
    # Outer approximation makes no claim on a model with nonlinear equations.
    assert results.solver.termination_condition == ("feasible" if algorithm == "loa" else "optimal")
    assert pyo.value(m.total) == pytest.approx(68.01, abs=0.02)
    assert [unit for unit, cost in m.unit_cost.items() if cost.value > 1] == [2, 4, 6, 8]


@pytest.mark.parametrize("algorithm", ["lbb", "ric", "enumerate"])
def test_maximum_with_integers_in_the_subproblems(algorithm):
    m = pyo.ConcreteModel()
    m.x, m.n = pyo.Var(bounds=(0, 4)), pyo.Var(domain=pyo.Integers, bounds=(0, 4))
    m.choice = Disjunction(expr=[[m.x**2 + m.n**2 <= 4], [m.x * m.n <= 3, m.n >= 2, m.x >= 1], [m.x + m.n >= 9]])
    m.o = pyo.Objective(expr=m.x + m.n, sense=pyo.maximize)
    pyo.SolverFactory(f"gdpopt.{algorithm}").solve(m, **ROLES)
    assert (m.x.value, m.n.value) == pytest.approx((1, 3), abs=1e-3)


def test_steepest_descent():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 9))
    m.stage = pyo.BooleanVar(range(1, 6))
    m.choice = Disjunction(expr=[[m.x >= k, m.x <= k + 0.5] for k in m.stage])
    for k, disjunct in zip(m.stage, m.choice.disjuncts, strict=True):
        m.stage[k].associate_binary_var(disjunct.binary_indicator_var)
    m.one = pyo.LogicalConstraint(expr=pyo.exactly(1, m.stage))
    m.o = pyo.Objective(expr=(m.x - 3.9) ** 2)
    search = {"starting_point": [1], "logical_constraint_list": [m.one], "direction_norm": "L2"}
    pyo.SolverFactory("gdpopt.ldsda").solve(m, **ROLES, **search)
    assert m.x.value == pytest.approx(4, abs=1e-3)

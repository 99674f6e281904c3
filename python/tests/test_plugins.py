"""Both plugins for Pyomo. Nothing here imports sunder, and the program is not on the PATH."""

import io
import math
import os
import re
import sys
from dataclasses import dataclass

import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from models import TANKS_OPTIMUM, conflicting, endless, nearest_integers, tank_farm
from pyomo.common.errors import ApplicationError
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.util import NoDualsError, NoOptimalSolutionError, NoSolutionError
from pyomo.mpec import Complementarity, complements


@pytest.fixture(autouse=True)
def bare_environment(monkeypatch):
    monkeypatch.setenv("PATH", os.defpath)
    monkeypatch.delenv("sunder_options", raising=False)


@dataclass
class Ending:
    """What the two interfaces say, in one form. The condition is a pair of their names for it."""

    interface: int
    condition: str
    objective: float | None
    bound: float
    gap: float
    nodes: int
    seconds: float

    def is_(self, classic, contrib):
        return self.condition == (classic, contrib)[self.interface]


def classic(model, time_limit=None, tee=False, **options):
    results = pyo.SolverFactory("sunder").solve(model, timelimit=time_limit, tee=tee, options=options)
    solver, bound, objective = results.solver, results.problem.lower_bound, results.problem.upper_bound
    if results.problem.sense == pyo.maximize:
        bound, objective = objective, bound
    nodes = solver.statistics.branch_and_bound.number_of_bounded_subproblems
    objective = objective if math.isfinite(objective) else None
    return Ending(0, solver.termination_condition.name, objective, bound, solver.gap, nodes, solver.wallclock_time)


def contrib(model, time_limit=None, tee=False, **options):
    lenient = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    results = SolverFactory("sunder").solve(model, time_limit=time_limit, tee=tee, solver_options=options, **lenient)
    loader, extra = results.solution_loader, results.extra_info
    if loader.get_number_of_solutions():
        loader.load_vars()
    loader.load_import_suffixes()
    figures = results.incumbent_objective, results.objective_bound, extra.gap, extra.nodes
    return Ending(1, results.termination_condition.name, *figures, results.timing_info.solver_time)


@pytest.fixture(params=[classic, contrib])
def solve(request):
    return request.param


def test_available():
    for solver in (pyo.SolverFactory("sunder"), SolverFactory("sunder")):
        assert solver.available() and len(solver.version()) >= 3
        assert type(solver).__module__.startswith("sunder.")


def test_missing_program(monkeypatch):
    monkeypatch.setenv("SUNDER_EXECUTABLE", "no-such-program")
    assert not pyo.SolverFactory("sunder").available(exception_flag=False)
    assert not SolverFactory("sunder").available()
    with pytest.raises(ApplicationError, match="no-such-program"):
        SolverFactory("sunder").solve(tank_farm())


def test_optimum_with_bounds_and_duals(solve):
    m = tank_farm()
    m.dual, m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    ending = solve(m, mipgap=1e-6)
    assert ending.is_("optimal", "convergenceCriteriaSatisfied")
    assert ending.objective == pytest.approx(TANKS_OPTIMUM, rel=1e-6) == pyo.value(m.cost)
    assert TANKS_OPTIMUM * (1 - 2e-6) <= ending.bound <= ending.objective
    assert ending.gap <= 1e-6 and ending.nodes >= 1 and ending.seconds > 0
    # With two tanks the cost is 16 + 6 r^2 + (volume / 2 pi)^2 / r^3, and r rests on its bound 2.5.
    assert m.dual[m.volume] == pytest.approx(6.4 / math.pi**2, rel=1e-3)
    assert m.rc[m.radius] == pytest.approx(30 - 768 / math.pi**2, rel=1e-3)


def test_maximum(solve):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-3, 2), initialize=2)
    m.o = pyo.Objective(expr=m.x**2 + 1, sense=pyo.maximize)
    ending = solve(m)
    assert m.x.value == pytest.approx(-3, abs=1e-3)
    assert 10 - 2e-3 <= ending.objective <= 10 <= ending.bound <= 10 + 2e-3


def test_no_objective(solve):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-5, 1))
    m.c = pyo.Constraint(expr=m.x**2 == 4)
    assert solve(m).is_("optimal", "convergenceCriteriaSatisfied")
    assert m.x.value == pytest.approx(-2, abs=1e-5)


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_infeasible_with_its_conflict(solve, sense):
    m = conflicting()
    m.o.sense, m.iis = sense, pyo.Suffix(direction=pyo.Suffix.IMPORT)
    ending = solve(m)
    assert ending.is_("infeasible", "provenInfeasible")
    assert ending.objective is None and ending.bound == sense * math.inf
    assert {member.name: mark for member, mark in m.iis.items() if mark} == {"x": 3, "y": 1, "gap": 4}
    assert (m.x.value, m.y.value) == (1.5, None)


def test_conflict_in_the_results():
    m, members = conflicting(), {("constraint", "gap"), ("upper bound", "x"), ("lower bound", "y")}
    assert set(pyo.SolverFactory("sunder").solve(m, options={"iisfind": True}).problem.conflict) == members
    lenient = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    results = SolverFactory("sunder").solve(m, solver_options={"iisfind": True}, **lenient)
    assert {(kind, component.name) for kind, component in results.extra_info.conflict} == members
    with pytest.raises(NoSolutionError):
        results.solution_loader.load_vars()
    assert (m.x.value, m.y.value) == (1.5, None)


def test_unbounded(solve):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var(bounds=(0, 1))
    m.c = pyo.Constraint(expr=m.x + m.y <= 3)
    m.o = pyo.Objective(expr=m.x - m.y)
    ending = solve(m)
    assert ending.is_("unbounded", "unbounded") and ending.bound == -math.inf


def test_time_limit_keeps_the_point(solve):
    m = endless()
    ending = solve(m, time_limit=2)
    assert ending.is_("maxTimeLimit", "maxTimeLimit")
    assert ending.bound < ending.objective == pytest.approx(pyo.value(m.o))


def test_other_limits(solve):
    assert solve(endless(40), nodelim=1, mipgap=0, mipgapabs=0).is_("maxEvaluations", "iterationLimit")
    assert solve(endless(), bestobjstop=-1).is_("minFunctionValue", "objectiveLimit")
    m = tank_farm()
    ending = solve(m, cutoff=100)
    assert ending.is_("minFunctionValue", "objectiveLimit") and ending.objective is None and m.tanks.value is None


def test_values_are_the_start(solve):
    m = tank_farm()
    m.tanks.value, m.radius.value, m.height.value = 5, 1.9, 5.5
    start = pyo.value(m.cost)
    assert solve(m, bestobjstop=start + 1).objective == pytest.approx(start)


def test_warmstart_and_files(tmp_path):
    solver, files = pyo.SolverFactory("sunder"), {"logfile": str(tmp_path / "log"), "solnfile": str(tmp_path / "a b")}
    assert solver.warm_start_capable()
    pyo.assert_optimal_termination(solver.solve(tank_farm(), warmstart=True, symbolic_solver_labels=True, **files))
    assert "optimal solution" in (tmp_path / "log").read_text()
    SolverFactory("sunder").solve(tank_farm(), working_dir=tmp_path / "kept")
    assert {path.name for path in tmp_path.glob("kept/*/*")} == {"model.nl", "model.sol"}


def test_settings_are_passed_on():
    log = SolverFactory("sunder").solve(tank_farm(), time_limit=77, threads=1, rel_gap=0.01, abs_gap=0.5).solver_log
    assert {"timelim=77.0", "threads=1", "mipgap=0.01", "mipgapabs=0.5"} <= set(log.splitlines())


def test_bad_option(solve):
    with pytest.raises(ApplicationError, match='the nearest is "timelim"'):
        solve(tank_farm(), timlim=1)


def test_refused_checkpoint(solve, tmp_path):
    (tmp_path / "notes").write_text("not a checkpoint")
    with pytest.raises(ApplicationError, match="notes"):
        solve(tank_farm(), checkpoint=tmp_path / "notes")


def test_no_free_variable():
    m = nearest_integers()
    m.n.fix(1)
    results = SolverFactory("sunder").solve(m, load_solutions=False, raise_exception_on_nonoptimal_result=False)
    assert results.termination_condition.name == "emptyModel"


def test_classic_pool():
    m = nearest_integers()
    pyo.SolverFactory("sunder").solve(m, options={"sol:poollimit": 3})
    found = [m.n.value]
    for k in range(1, len(m.solutions)):
        m.solutions.select(k)
        found.append(m.n.value)
    assert found == [2, 3, 1]


def test_classic_loading_later():
    m = nearest_integers()
    results = pyo.SolverFactory("sunder").solve(m, load_solutions=False, options={"sol:poollimit": 2})
    assert m.n.value is None and results.solution(1).gap == pytest.approx(0.4, abs=1e-3)
    m.solutions.load_from(results)
    assert m.n.value == 2
    results.write(ostream=io.StringIO())


def test_contrib_pool():
    m = nearest_integers()
    m.c = pyo.Constraint(expr=m.n <= 8)
    loader = SolverFactory("sunder").solve(m, solver_options={"sol:poollimit": 3}).solution_loader
    assert [loader.solution(k).get_vars()[m.n] for k in loader.get_solution_ids()] == [2, 3, 1]
    assert m.n.value == 2 and loader.get_duals() == {m.c: 0}
    with pytest.raises(NoDualsError):
        loader.solution(1).get_duals()


class Impatient(io.StringIO):
    """Interrupts Python alone, as a notebook may, when the log shows a point."""

    interrupted = False

    def write(self, text):
        if not self.interrupted and re.match(r" *\S+s]? +\d+ +\d+ +-\d", text):
            self.interrupted = True
            raise KeyboardInterrupt
        return super().write(text)


def test_interrupt_keeps_the_point(solve, monkeypatch):
    m = endless()
    monkeypatch.setattr(sys, "stdout", Impatient())
    ending = solve(m, time_limit=60, tee=True)
    assert ending.is_("userInterrupt", "interrupted")
    assert ending.objective == pytest.approx(pyo.value(m.o)) and ending.objective < 0
    assert "interrupted" in sys.stdout.getvalue()


def test_contrib_loads_the_point_before_it_raises():
    m = endless()
    with pytest.raises(NoOptimalSolutionError):
        SolverFactory("sunder").solve(m, solver_options={"bestobjstop": -1})
    assert pyo.value(m.o) <= -1


def test_complementarity_survives_an_error():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 5)), pyo.Var(bounds=(0, 5))
    m.c = Complementarity(expr=complements(m.x >= 0, m.y >= 0))
    m.o = pyo.Objective(expr=(m.x - 1) ** 2 + (m.y - 2) ** 2)
    with pytest.raises(ApplicationError):
        classic(m, timlim=1)
    assert m.c.ctype is Complementarity
    assert classic(m).objective == pytest.approx(1, abs=1e-3)


def test_kernel():
    b = pmo.block()
    b.n = pmo.variable(domain=pyo.Integers, lb=0, ub=9)
    b.o = pmo.objective((b.n - 2.3) ** 2)
    assert classic(b, poollimit=2).objective == pytest.approx(0.09) and b.n.value == 2

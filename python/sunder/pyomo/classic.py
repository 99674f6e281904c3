"""The plugin behind pyomo.environ.SolverFactory("sunder")."""

import logging
import math
import os
import re
import sys
from typing import Any

from pyomo.common.collections import Bunch
from pyomo.common.tempfiles import TempfileManager
from pyomo.core import maximize, minimize
from pyomo.core.base.block import BlockData
from pyomo.core.kernel.block import IBlock
from pyomo.opt import SolutionStatus, SolverResults, SolverStatus, TerminationCondition
from pyomo.opt.results.solution import SolutionSet
from pyomo.solvers.plugins.solvers.ASL import ASL

from sunder import _program
from sunder._result import Result
from sunder.pyomo._shared import conflict_components, run_for_pyomo

logger = logging.getLogger("pyomo.solvers")

# The key is Result.stop if there is one, and else Result.status. A node limit is named as in Pyomo's plugin for SCIP.
CONDITIONS = {
    "optimal": TerminationCondition.optimal,
    "infeasible": TerminationCondition.infeasible,
    "unbounded": TerminationCondition.unbounded,
    "error": TerminationCondition.internalSolverError,
    "time limit": TerminationCondition.maxTimeLimit,
    "iteration limit": TerminationCondition.maxIterations,
    "node limit": TerminationCondition.maxEvaluations,
    "memory limit": TerminationCondition.resourceInterrupt,
    "interrupted": TerminationCondition.userInterrupt,
    "objective target": TerminationCondition.minFunctionValue,
    "bound target": TerminationCondition.minFunctionValue,
    "objective cutoff": TerminationCondition.minFunctionValue,
}
DUAL_SUFFIXES = ("dual", "rc", "ipopt_zL_out", "ipopt_zU_out")
CRASHED_WITH_POINT = 420  # a result code


class Pool(SolutionSet):
    """Pyomo loads solution(0), solution(1) and so on, but a SolutionSet counts from 1: it would load the worst."""

    def __call__(self, i: int = 0) -> Any:
        return self[i]


class ClassicSunder(ASL):
    """Pyomo's client for AMPL solvers writes the model and reads the .sol file. The rest comes from sunder's JSON."""

    _instance: Any
    _log_file: str | None
    _soln_file: str | None

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**{"type": "sunder", **keywords})
        self._metasolver = False
        self._model: Any = None

    def warm_start_capable(self) -> bool:
        return True

    def _default_executable(self) -> str | None:
        try:
            return _program.executable()
        except _program.SunderError as error:
            logger.warning("%s", error)
            return None

    def _get_version(self) -> tuple[int, ...] | None:
        try:
            program = self.executable()
            return program and (*_program.version(program), 0)
        except _program.SunderError as error:
            logger.warning("%s", error)
            return None

    def solve(self, *arguments: Any, **keywords: Any) -> SolverResults:
        keywords.pop("warmstart", None)  # the .nl file always has the variables' values
        self._model = next((a for a in arguments if isinstance(a, BlockData | IBlock)), None)
        try:
            return super().solve(*arguments, **keywords)
        finally:
            self._model = None

    def create_command_line(self, executable: str, problem_files: list[str]) -> Bunch:
        self._log_file = self._log_file or TempfileManager.create_tempfile(suffix="_sunder.log")
        self._results_file = self._soln_file = self._soln_file or os.path.splitext(problem_files[0])[0] + ".sol"
        options = [
            ("duals", None if any(map(self._imports, DUAL_SUFFIXES)) else 0),
            ("iisfind", 1 if self._imports("iis") else None),
            *((key, value) for key, value in self.options.items() if key != "solver"),
            ("timelim", self._timelimit),
        ]
        arguments = _program.option_arguments(options)
        command = _program.solve_command(executable, problem_files[0], arguments, self._soln_file)
        return Bunch(cmd=command, log_file=self._log_file, sol_file=self._soln_file)

    def _imports(self, suffix: str) -> bool:
        """Whether the user has asked for this suffix to be read from the answer."""
        return any(re.match(pattern, suffix) for pattern in self._suffixes)

    def _execute_command(self, command: Bunch) -> tuple[int, str]:
        try:
            self._result = run_for_pyomo(command.cmd, command.sol_file, [sys.stdout] if self._tee else [])
        except BaseException:
            self._restore_model()
            TempfileManager.pop(remove=not self._keepfiles)  # Pyomo does both only after a success
            raise
        self._last_solve_time = self._result.seconds
        return 0, self._result.log

    def _restore_model(self) -> None:
        """Undoes the transformation that Pyomo has applied to complementarity conditions."""
        from pyomo.mpec import Complementarity

        if self._instance is not None:
            for uid in self._instance._transformation_data["mpec.nl"].compl_cuids:
                component = uid.find_component_on(self._instance)
                component.parent_block().reclassify_component_type(component, Complementarity)
        self._instance = None

    def process_output(self, rc: int) -> SolverResults:
        results, result = super().process_output(rc), self._result
        describe_ending(results.solver, result)
        describe_bounds(results.problem, result)
        if result.conflict and self._model is not None:
            self._describe_conflict(results, result)
        if result.objective is not None and len(results.solution) > 0:
            self._describe_solutions(results, result)
        elif not (result.conflict and self._model is not None and self._imports("iis")):
            results.solution.clear()
        if results.solver.status == SolverStatus.error:
            logger.error("sunder: %s", result.message)  # Pyomo's exception will not say why
        return results

    def _symbols(self) -> dict[str, Any]:
        """The model's components by their names in the .sol file's reader: v0, c0, o0 and so on."""
        if (model := self._model) is None:  # the user has passed a file
            return {}
        maps = getattr(model, "._symbol_maps") if isinstance(model, IBlock) else model.solutions.symbol_map
        return maps[self._smap_id].bySymbol

    def _describe_conflict(self, results: SolverResults, result: Result) -> None:
        assert result.conflict
        symbols = self._symbols()
        members = conflict_components(result.conflict, lambda j: symbols[f"v{j}"], lambda i: symbols[f"c{i}"])
        results.problem.conflict = [(kind, getattr(member, "name", member)) for kind, member in members]
        # Pyomo loads the suffix iis only along with values, so the variables get those that they have.
        for symbol, entry in results.solution(0).variable.items():
            entry["Value"] = symbols[symbol].value

    def _describe_solutions(self, results: SolverResults, result: Result) -> None:
        best = results.solution(0)
        best.status = SolutionStatus.optimal if result.status == "optimal" else SolutionStatus.feasible
        solutions = [(best, result.objective or 0.0)]
        if len(result.pool) > 1 and not isinstance(self._model, IBlock):  # pyomo.kernel takes one solution only
            results.solution.__class__ = Pool
            for pooled in result.pool[1:]:
                solution = results.solution.add()
                solution.status = SolutionStatus.feasible
                solution.variable.update({f"v{j}": {"Value": value} for j, value in enumerate(pooled.values)})
                solutions.append((solution, pooled.objective))
        for solution, objective in solutions:
            solution.gap = abs(objective - result.bound)
            if "o0" in self._symbols():
                solution.objective.setdefault("o0", {})["Value"] = objective


def describe_ending(solver: Any, result: Result) -> None:
    has_point = result.objective is not None
    exhausted = TerminationCondition.feasible if has_point else TerminationCondition.other
    solver.termination_condition = condition = CONDITIONS.get(result.stop or result.status, exhausted)
    # Pyomo raises an exception on the status error, and on aborted without a point.
    if condition in (TerminationCondition.optimal, TerminationCondition.feasible):
        solver.status = SolverStatus.ok
    elif (result.status == "limit" and has_point) or result.code == CRASHED_WITH_POINT:
        solver.status = SolverStatus.aborted
    else:
        solver.status = SolverStatus.error if result.status == "error" else SolverStatus.warning
    solver.message = result.message.replace("\n", " ")
    solver.name, solver.termination_message = "sunder", result.stop or result.status
    solver.wallclock_time, solver.gap = result.seconds, result.gap
    solver.statistics.branch_and_bound.number_of_bounded_subproblems = result.nodes
    solver.statistics.branch_and_bound.number_of_created_subproblems = result.nodes


def describe_bounds(problem: Any, result: Result) -> None:
    """Pyomo wants the objective value and the bound as a lower and an upper bound, whichever way the model goes."""
    if math.isnan(result.bound):
        return  # both stay infinite
    worst = -math.inf if result.maximize else math.inf
    primal = -worst if result.status == "unbounded" else worst if result.objective is None else result.objective
    problem.sense = maximize if result.maximize else minimize
    problem.lower_bound, problem.upper_bound = (primal, result.bound) if result.maximize else (result.bound, primal)

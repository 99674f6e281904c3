"""The plugin behind pyomo.contrib.solver's SolverFactory("sunder")."""

import contextlib
import datetime
import math
import os
import shutil
import tempfile
import time
from collections.abc import Iterator, Sequence
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.config import ConfigValue
from pyomo.common.errors import ApplicationError, InfeasibleConstraintException
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import NoSolutionSolutionLoader
from pyomo.contrib.solver.common.util import NoDualsError, NoOptimalSolutionError, NoReducedCostsError, NoSolutionError
from pyomo.contrib.solver.solvers.asl_sol_reader import ASLSolFileData, ASLSolFileSolutionLoader, parse_asl_sol_file
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.staleflag import StaleFlagManager
from pyomo.repn.plugins.nl_writer import NLWriter, NLWriterInfo

from sunder import _program
from sunder._result import Result
from sunder.pyomo._shared import conflict_components, run_for_pyomo

# The key is Result.stop if there is one, and else Result.status. Pyomo has no name for "method exhausted".
CONDITIONS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "infeasible": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
    "error": TerminationCondition.error,
    "time limit": TerminationCondition.maxTimeLimit,
    "iteration limit": TerminationCondition.iterationLimit,
    "node limit": TerminationCondition.iterationLimit,
    "memory limit": TerminationCondition.interrupted,
    "interrupted": TerminationCondition.interrupted,
    "objective target": TerminationCondition.objectiveLimit,
    "bound target": TerminationCondition.objectiveLimit,
    "objective cutoff": TerminationCondition.objectiveLimit,
}


class SunderConfig(BranchAndBoundConfig):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.declare("executable", ConfigValue(domain=os.fspath, description="The program, if not the package's own."))


class Sunder(SolverBase):
    """sunder, a global solver for nonconvex MINLPs. The values of the variables are its start point."""

    CONFIG = SunderConfig()

    def available(self) -> Availability:
        return Availability.FullLicense if self.version() else Availability.NotFound

    def version(self) -> tuple[int, ...] | None:
        try:
            return _program.version(program_of(self.config))
        except (_program.SunderError, ApplicationError):
            return None

    def solve(self, model: Any, **keywords: Any) -> Results:
        began, results = time.perf_counter(), Results()
        results.timing_info.start_timestamp = datetime.datetime.now(datetime.timezone.utc)
        results.solver_config = config = self.config(value=keywords, preserve_implicit=True)
        results.solver_name, results.solver_version = self.name, self.version()
        results.timing_info.timer = timer = config.timer or HierarchicalTimer()
        results.solution_loader = NoSolutionSolutionLoader(model, "sunder has found no feasible point")
        StaleFlagManager.mark_all_as_stale()
        with workspace(config.working_dir) as stub:
            try:
                with timed(timer, "write_nl_file"):
                    written = write_model(model, stub, config.symbolic_solver_labels)
            except InfeasibleConstraintException as proof:
                results.termination_condition = TerminationCondition.provenInfeasible
                results.extra_info.solver_message = str(proof)
            else:
                results.termination_condition = TerminationCondition.emptyModel
                if written.variables:
                    with timed(timer, "sunder"):
                        result = run_for_pyomo(command(model, stub, config), stub + ".sol", config.tee)
                    with open(stub + ".sol", encoding="utf-8") as file:
                        describe(results, result, Loader(parse_asl_sol_file(file), written, model, result))
        results.timing_info.wall_time = time.perf_counter() - began
        if config.load_solutions and results.solution_status != SolutionStatus.noSolution:
            results.solution_loader.load_solution()  # before any exception, so that Ctrl-C never costs the point
        if config.raise_exception_on_nonoptimal_result and results.solution_status != SolutionStatus.optimal:
            raise NoOptimalSolutionError()
        if config.load_solutions and results.solution_status == SolutionStatus.noSolution:
            raise NoSolutionError()
        return results


def program_of(config: SunderConfig) -> str:
    try:
        return config.executable or _program.executable()
    except _program.SunderError as error:
        raise ApplicationError(str(error)) from None


@contextlib.contextmanager
def timed(timer: HierarchicalTimer, step: str) -> Iterator[None]:
    timer.start(step)
    try:
        yield
    finally:
        timer.stop(step)


@contextlib.contextmanager
def workspace(kept: str | None) -> Iterator[str]:
    """Gives the path of the model's files, without an extension, in a new folder.

    If kept names a folder, the new one is made there and stays. Otherwise it is temporary.
    """
    if kept is not None:
        os.makedirs(kept, exist_ok=True)
    folder = tempfile.mkdtemp(prefix="sunder-", dir=kept)
    try:
        yield os.path.join(folder, "model")
    finally:
        if kept is None:
            shutil.rmtree(folder, ignore_errors=True)


def write_model(model: Any, stub: str, labels: bool) -> NLWriterInfo:
    """Pyomo's presolve and scaling stay off. sunder has its own, and judges the point on the model as it is stated."""
    with contextlib.ExitStack() as stack:
        files = [
            stack.enter_context(open(stub + extension, "w", encoding="utf-8", newline="\n"))
            for extension in ((".nl", ".row", ".col") if labels else (".nl",))
        ]
        return NLWriter().write(
            model,
            *files,
            symbolic_solver_labels=labels,
            linear_presolve=False,
            scale_model=False,
            skip_trivial_constraints=False,
        )


def command(model: Any, stub: str, config: SunderConfig) -> list[str]:
    options = [
        ("iisfind", 1 if "iis" in dict(active_import_suffix_generator(model)) else None),
        *config.solver_options.value().items(),
        ("timelim", config.time_limit),
        ("threads", config.threads),
        ("mipgap", config.rel_gap),
        ("mipgapabs", config.abs_gap),
    ]
    return _program.solve_command(program_of(config), stub + ".nl", _program.option_arguments(options), stub + ".sol")


class Loader(ASLSolFileSolutionLoader):
    """Solution 0, or None, is the best, and has the duals. Any others are the rest of the pool."""

    def __init__(self, data: ASLSolFileData, written: NLWriterInfo, model: Any, result: Result) -> None:
        super().__init__(data, written, model)
        self.best, self.active = data, None
        self.solutions = [] if result.objective is None else [data]
        for pooled in result.pool[1:]:
            self.solutions.append(ASLSolFileData())
            self.solutions[-1].primals = pooled.values

    def get_number_of_solutions(self) -> int:
        return len(self.solutions)

    def get_solution_ids(self) -> list[int | None]:
        return [None] if len(self.solutions) == 1 else list(range(len(self.solutions)))

    def _set_solution_id(self, solution_id: Any) -> Any:
        if solution_id is not None and solution_id not in range(len(self.solutions)):
            raise ValueError(f"there is no solution {solution_id!r}; the pool has {len(self.solutions)}")
        previous, self.active = self.active, solution_id
        self._sol_data = self.solutions[solution_id] if solution_id else self.best
        return previous

    def require_point(self) -> None:
        if not self.solutions:
            raise NoSolutionError()

    def load_vars(self, vars_to_load: Sequence[Any] | None = None) -> None:
        self.require_point()
        super().load_vars(vars_to_load)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> ComponentMap:
        self.require_point()
        return super().get_vars(vars_to_load)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        if self._nl_info.constraints and not self._sol_data.duals:
            raise NoDualsError()
        return super().get_duals(cons_to_load)

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> ComponentMap:
        if "rc" not in self._sol_data.var_suffixes:
            raise NoReducedCostsError()
        return super().get_reduced_costs(vars_to_load)

    def load_import_suffixes(self) -> None:
        """Leaves a suffix empty if this solution has no values for it."""
        suffixes, data, written = self._collect_and_clear_import_suffixes(), self._sol_data, self._nl_info
        for found, components in (
            (data.var_suffixes, written.variables),
            (data.con_suffixes | {"dual": dict(enumerate(data.duals or []))}, written.constraints),
            (data.obj_suffixes, written.objectives),
            ({name: {0: value} for name, value in data.problem_suffixes.items()}, [None]),
        ):
            for name in found.keys() & suffixes.keys():
                suffixes[name].update((components[index], value) for index, value in found[name].items())


def describe(results: Results, result: Result, loader: Loader) -> None:
    results.termination_condition = CONDITIONS.get(result.stop or result.status, TerminationCondition.unknown)
    if result.objective is not None:
        results.solution_status = SolutionStatus.optimal if result.status == "optimal" else SolutionStatus.feasible
    results.solution_loader, results.solver_log = loader, result.log
    if objectives := loader._nl_info.objectives:
        results.incumbent_objective = result.objective
        results.objective_bound = -objectives[0].sense * math.inf if math.isnan(result.bound) else result.bound
    results.timing_info.solver_time = result.seconds
    extra = results.extra_info
    extra.solver_message, extra.stop, extra.code = result.message, result.stop, result.code
    extra.gap, extra.nodes, extra.result = result.gap, result.nodes, result
    if result.conflict:
        written = loader._nl_info
        members = conflict_components(result.conflict, written.variables.__getitem__, written.constraints.__getitem__)
        extra.add("conflict", ConfigValue()).set_value(members)
        if results.solver_config.load_solutions:
            loader.load_import_suffixes()

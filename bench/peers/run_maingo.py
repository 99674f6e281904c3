"""Solve sunder's OSiL export of a model with MAiNGO. Parsing it in Python does not count as solving time."""

import csv
import math
import operator
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import maingopy
from exported_model import ExportedModel, Functions
from maingopy import FFVar
from protocol import ABSOLUTE_GAP, Answer, Request, serve, stopwatch

STATUSES = {maingopy.GLOBALLY_OPTIMAL: "optimal", maingopy.INFEASIBLE: "infeasible"}
KINDS = {"C": maingopy.VT_CONTINUOUS, "B": maingopy.VT_BINARY, "I": maingopy.VT_INTEGER}
INFINITY = 1e19  # what its LP solvers take as no bound


def as_expression(value: FFVar | float) -> FFVar:
    """maingopy's operators round a plain number to single precision, which changes the model. An FFVar keeps it."""
    return FFVar(value) if isinstance(value, float) else value


def exactly(function: Callable[..., FFVar]) -> Callable[..., FFVar]:
    return lambda *operands: function(*map(as_expression, operands))


def power(base: FFVar | float, exponent: FFVar | float) -> FFVar:
    """Only a whole exponent of type int allows a negative base."""
    return maingopy.pow(base, int(exponent) if isinstance(exponent, float) and exponent.is_integer() else exponent)


def signed_power(base: FFVar, exponent: float) -> FFVar:
    return maingopy.xabsx(base) if exponent == 2 else base * power(maingopy.fabs(base), exponent - 1)


FUNCTIONS: Functions = {
    "sum": exactly(lambda first, *rest: sum(rest, first)),
    "negate": operator.neg,
    "times": exactly(operator.mul),
    "divide": exactly(operator.truediv),
    "power": power,
    "signpower": signed_power,
    "square": maingopy.sqr,
    "abs": maingopy.fabs,
    "ln": maingopy.log,
    "log10": lambda x: maingopy.log(x) / FFVar(math.log(10)),
    **{name: exactly(getattr(maingopy, name)) for name in ("sqrt", "exp", "erf", "min", "max")},
    **{name + suffix: getattr(maingopy, name + suffix) for name in ("sin", "cos", "tan") for suffix in ("", "h")},
    **{"arc" + name: getattr(maingopy, "a" + name) for name in ("sin", "cos", "tan")},
}


class Problem(maingopy.MAiNGOmodel):
    def __init__(self, model: ExportedModel) -> None:
        super().__init__()
        self.model = model
        if model.has_ordered_sets or any(v.kind not in KINDS for v in model.variables):
            raise ValueError("MAiNGO has no ordered sets or semicontinuous variables")

    def get_variables(self) -> list[maingopy.OptimizationVariable]:
        return [
            maingopy.OptimizationVariable(maingopy.Bounds(v.lower, v.upper), KINDS[v.kind], f"x{j}")
            for j, v in enumerate(self.model.variables)
        ]

    def evaluate(self, x: list[FFVar]) -> maingopy.EvaluationContainer:
        objective, bodies = self.model.rows(x, FUNCTIONS)
        equalities, inequalities = [], []
        for body, (lower, upper) in zip(map(as_expression, bodies), self.model.sides, strict=True):
            if lower == upper:
                equalities.append(body - FFVar(upper))
                continue
            if upper < math.inf:
                inequalities.append(body - FFVar(upper))
            if lower > -math.inf:
                inequalities.append(FFVar(lower) - body)
        result = maingopy.EvaluationContainer()
        result.objective = as_expression(objective if self.model.sense > 0 else -objective)
        result.eq, result.ineq = equalities, inequalities
        return result


class Probe(maingopy.MAiNGOmodel):
    """MAiNGO takes options only once it has a model."""

    def get_variables(self) -> list[maingopy.OptimizationVariable]:
        return [maingopy.OptimizationVariable(maingopy.Bounds(0, 1))]

    def evaluate(self, x: list[FFVar]) -> maingopy.EvaluationContainer:
        result = maingopy.EvaluationContainer()
        result.objective = x[0]
        return result


def configure(solver: maingopy.MAiNGO, options: dict[str, str]) -> None:
    for name, text in options.items():
        if not solver.set_option(name, float({"true": "1", "false": "0"}.get(text.lower(), text))):
            raise ValueError(f"MAiNGO has no setting {name}")


def check(options: dict[str, str]) -> str:
    probe = Probe()
    configure(maingopy.MAiNGO(probe), options)
    return f"MAiNGO {version('maingopy')}"


def read_incumbents(log: Path, sense: int) -> list[tuple[float, float]]:
    incumbents: list[tuple[float, float]] = []
    best = INFINITY
    for row in csv.DictReader(log.read_text().splitlines() if log.exists() else [], skipinitialspace=True):
        try:
            seconds, value = float(row["Wall"]), float(row["UBD"])
        except (KeyError, TypeError, ValueError):
            continue  # a repeated heading
        if value < best:
            best = value
            incumbents.append((seconds, sense * value))
    return incumbents


def solve(request: Request) -> Answer:
    model = ExportedModel(request.model)
    problem, log = Problem(model), request.model.with_suffix(".iterations.csv")
    clock = stopwatch()
    solver = maingopy.MAiNGO(problem)
    # maxTime counts processor time; maxwTime counts wall time, but cannot be below 10 s.
    limits = {"maxTime": request.time, "maxwTime": request.time, "epsilonR": request.gap, "epsilonA": ABSOLUTE_GAP}
    outputs = {"writeCsv": 1, "writeResultFile": 0, "loggingDestination": int(maingopy.LOGGING_OUTSTREAM)}
    configure(solver, {name: str(value) for name, value in (limits | outputs).items()} | request.options)
    solver.set_iterations_csv_file_name(str(log))
    solver.set_solution_and_statistics_csv_file_name(str(log.with_suffix(".summary")))
    code = solver.solve()
    answer = Answer(STATUSES.get(code, "limit"), code.name, clock(), nodes=int(solver.get_iterations()))
    if code in (maingopy.GLOBALLY_OPTIMAL, maingopy.FEASIBLE_POINT):
        answer.point, answer.incumbents = solver.get_solution_point(), read_incumbents(log, model.sense)
    if code != maingopy.INFEASIBLE and abs(bound := solver.get_final_LBD()) < INFINITY:
        answer.bound = model.sense * bound
    return answer


if __name__ == "__main__":
    serve(check, solve)

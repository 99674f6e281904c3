"""Solve sunder's OSiL export of an LP, a MILP or a convex QP with HiGHS. Parsing it does not count as solving time."""

from collections import defaultdict
from typing import Any

import highspy
import numpy
from exported_model import ExportedModel, Functions
from highspy import HighsModelStatus, HighsStatus, HighsVarType
from protocol import ABSOLUTE_GAP, Answer, Request, serve, stopwatch

STATUSES = {
    HighsModelStatus.kOptimal: "optimal",
    HighsModelStatus.kInfeasible: "infeasible",
    HighsModelStatus.kUnbounded: "unbounded",
}
KINDS = {
    "C": HighsVarType.kContinuous,
    "B": HighsVarType.kInteger,
    "I": HighsVarType.kInteger,
    "D": HighsVarType.kSemiContinuous,
    "J": HighsVarType.kSemiInteger,
}
SCOPE = "HiGHS takes only LPs, MILPs and convex QPs"

# The coefficients by monomial, which is a sorted tuple of variables.
Polynomial = dict[tuple[int, ...], float]


def polynomial(value: Polynomial | float | int) -> Polynomial:
    """An int is the index of a variable."""
    return value if isinstance(value, dict) else {(value,): 1.0} if isinstance(value, int) else {(): value}


def add(first: Polynomial | float | int, *rest: Polynomial | float | int) -> Polynomial:
    total = polynomial(first)  # no operand is used twice, so it may be changed
    for operand in rest:
        for monomial, coefficient in polynomial(operand).items():
            total[monomial] = total.get(monomial, 0.0) + coefficient
    return total


def multiply(left: Polynomial | float | int, right: Polynomial | float | int) -> Polynomial:
    product: Polynomial = defaultdict(float)
    for one, a in polynomial(left).items():
        for other, b in polynomial(right).items():
            if len(one + other) > 2:
                raise ValueError(SCOPE)
            product[tuple(sorted(one + other))] += a * b
    return product


FUNCTIONS: Functions = {
    "sum": add,
    "times": multiply,
    "negate": lambda x: multiply(-1.0, x),
    "square": lambda x: multiply(x, x),
}


def load(highs: highspy.Highs, model: ExportedModel) -> None:
    count = len(model.variables)
    objective, bodies = model.rows(range(count), FUNCTIONS)
    objective, bodies = polynomial(objective), [polynomial(body) for body in bodies]
    if model.has_ordered_sets or any(len(monomial) > 1 for body in bodies for monomial in body):
        raise ValueError(SCOPE)
    for j, v in enumerate(model.variables):
        lower, upper = (max(v.lower, 0), min(v.upper, 1)) if v.kind == "B" else (v.lower, v.upper)
        require(highs.addCol(objective.get((j,), 0.0), lower, upper, 0, [], []))
        if v.kind != "C":
            require(highs.changeColIntegrality(j, KINDS[v.kind]))
    for body, (lower, upper) in zip(bodies, model.sides, strict=True):
        constant = body.pop((), 0.0)
        require(highs.addRow(lower - constant, upper - constant, len(body), [j for (j,) in body], list(body.values())))
    highs.changeObjectiveOffset(objective.get((), 0.0))
    highs.changeObjectiveSense(highspy.ObjSense.kMinimize if model.sense > 0 else highspy.ObjSense.kMaximize)
    # HiGHS takes the lower triangle of H in x'Hx/2, by columns.
    hessian = sorted((m[0], m[1], c * (1 + (m[0] == m[1]))) for m, c in objective.items() if len(m) == 2 and c)
    if hessian:
        if any(v.kind != "C" for v in model.variables) or not is_convex(hessian, model.sense):
            raise ValueError(SCOPE)
        columns, rows, values = zip(*hessian, strict=True)
        starts = numpy.searchsorted(columns, range(count + 1))
        require(highs.passHessian(count, len(values), highspy.HessianFormat.kTriangular, starts, rows, values))


def is_convex(hessian: list[tuple[int, int, float]], sense: int) -> bool:
    """HiGHS looks only at the diagonal, and might call a local optimum optimal."""
    place = {j: k for k, j in enumerate(sorted({j for entry in hessian for j in entry[:2]}))}
    dense = numpy.zeros((len(place), len(place)))
    for column, row, value in hessian:
        dense[place[row], place[column]] = sense * value
    eigenvalues = numpy.linalg.eigvalsh(dense, UPLO="L")
    return bool(eigenvalues[0] >= -1e-10 * abs(eigenvalues[-1]))


def require(status: HighsStatus) -> None:
    if status == HighsStatus.kError:
        raise ValueError("HiGHS has refused the model")


def configure(highs: highspy.Highs, options: dict[str, Any]) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) == HighsStatus.kError:
            raise ValueError(f"HiGHS has no option {name} that can be {value}")


def check(options: dict[str, str]) -> str:
    highs = highspy.Highs()
    configure(highs, {"output_flag": False} | options)
    return f"HiGHS {highs.version()}"


def solve(request: Request) -> Answer:
    model, highs = ExportedModel(request.model), highspy.Highs()
    limits = {"time_limit": request.time, "mip_rel_gap": request.gap, "mip_abs_gap": ABSOLUTE_GAP}
    configure(highs, limits | {"threads": request.threads} | request.options)
    load(highs, model)
    clock = stopwatch()
    incumbents: list[tuple[float, float]] = []
    highs.cbMipImprovingSolution += lambda event: incumbents.append((clock(), event.data_out.objective_function_value))
    highs.run()
    seconds, status, info = clock(), highs.getModelStatus(), highs.getInfo()
    message = highs.modelStatusToString(status)
    answer = Answer(STATUSES.get(status, "error" if "error" in message else "limit"), message, seconds)
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        answer.point = list(highs.getSolution().col_value)
        answer.incumbents = incumbents or [(seconds, info.objective_function_value)]
    if info.mip_node_count >= 0 and any(v.kind != "C" for v in model.variables):
        answer.bound, answer.nodes = info.mip_dual_bound, info.mip_node_count
    elif status == HighsModelStatus.kOptimal:
        answer.bound = info.objective_function_value
    return answer


if __name__ == "__main__":
    serve(check, solve)

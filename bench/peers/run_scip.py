"""Solve a .nl model with SCIP. Reading the file counts as solving time, as it does for sunder."""

import math
from collections.abc import Callable

import pyscipopt
from protocol import ABSOLUTE_GAP, Answer, Request, serve, stopwatch, variable_count

STATUSES = {"optimal": "optimal", "gaplimit": "optimal", "infeasible": "infeasible", "unbounded": "unbounded"}


class IncumbentLog(pyscipopt.Eventhdlr):
    def __init__(self, clock: Callable[[], float]) -> None:
        self.clock = clock
        self.incumbents: list[tuple[float, float]] = []

    def eventinit(self) -> None:
        self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND, self)

    def eventexec(self, event: object) -> None:
        self.incumbents.append((self.clock(), self.model.getSolObjVal(self.model.getBestSol())))


def configure(scip: pyscipopt.Model, options: dict[str, str]) -> None:
    for name, text in options.items():
        try:
            is_switch = isinstance(scip.getParam(name), bool)
        except KeyError:
            raise ValueError(f"SCIP has no parameter {name}") from None
        scip.setParam(name, {"true": True, "1": True, "false": False, "0": False}[text.lower()] if is_switch else text)


def check(options: dict[str, str]) -> str:
    scip = pyscipopt.Model()
    configure(scip, options)
    version = f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"
    return f"SCIP {version} (pyscipopt {pyscipopt.__version__})"


def best_point(scip: pyscipopt.Model, count: int) -> list[float]:
    """SCIP lists variables by type, but numbers them as they were read, before those that it adds."""
    solution = scip.getBestSol() if scip.getNSols() else None
    if solution is None:
        return []
    return [solution[variable] for variable in sorted(scip.getVars(), key=lambda v: v.getIndex())[:count]]


def solve(request: Request) -> Answer:
    clock = stopwatch()
    scip = pyscipopt.Model()
    scip.readProblem(str(request.model))
    scip.setParams({"limits/gap": request.gap, "limits/absgap": ABSOLUTE_GAP, "lp/threads": request.threads})
    scip.setParam("limits/time", max(request.time - clock(), 0))
    if request.memory:
        scip.setParam("limits/memory", request.memory)
    configure(scip, request.options)
    log = IncumbentLog(clock)
    scip.includeEventhdlr(log, "incumbents", "notes when each better solution is found")
    scip.optimize()
    seconds, bound = clock(), scip.getDualbound()
    return Answer(
        status=STATUSES.get(scip.getStatus(), "limit"),
        message=scip.getStatus(),
        seconds=seconds,
        bound=math.inf if scip.isInfinity(abs(bound)) else bound,
        nodes=scip.getNTotalNodes(),
        point=best_point(scip, variable_count(request.model)),
        incumbents=log.incumbents,
    )


if __name__ == "__main__":
    serve(check, solve)

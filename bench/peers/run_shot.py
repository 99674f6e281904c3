"""Solve a .nl model with SHOT. Reading the file counts as solving time, as it does for sunder.

Only what SHOT calls global is passed on as a claim: on a nonconvex model it is often a heuristic.
"""

from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import SHOTpy
from protocol import ABSOLUTE_GAP, Answer, Request, serve, stopwatch, variable_count
from SHOTpy import ModelReturnStatus

STATUSES = {
    ModelReturnStatus.OptimalGlobal: "optimal",
    ModelReturnStatus.InfeasibleGlobal: "infeasible",
    ModelReturnStatus.Unbounded: "unbounded",
    ModelReturnStatus.UnboundedNoSolution: "unbounded",
    ModelReturnStatus.ErrorNoSolution: "error",
    ModelReturnStatus.ErrorUnknown: "error",
}
INFINITY = 1e20


def configure(shot: SHOTpy.Solver, options: dict[str, str]) -> None:
    """SHOT knows a setting only under its own type, so each type is tried."""
    types: list[tuple[Callable[[str], object], Callable[[str], Any]]] = [
        (shot.getBoolSetting, lambda text: {"true": True, "1": True, "false": False, "0": False}[text.lower()]),
        (shot.getIntSetting, int),
        (shot.getDoubleSetting, float),
        (shot.getStringSetting, str),
    ]
    for name, text in options.items():
        for get, parse in types:
            try:
                get(name)
            except RuntimeError:
                continue
            shot.updateSetting(name, parse(text))
            break
        else:
            raise ValueError(f"SHOT has no setting {name}")


def check(options: dict[str, str]) -> str:
    configure(SHOTpy.Solver(), {"Output.Console.LogLevel": "6"} | options)
    return f"SHOT {version('SHOTpy')}"


def solve(request: Request) -> Answer:
    clock, shot = stopwatch(), SHOTpy.Solver()
    limits = {
        "Termination.TimeLimit": request.time,
        "Termination.ObjectiveGap.Relative": request.gap,
        "Termination.ObjectiveGap.Absolute": ABSOLUTE_GAP,
        "Dual.MIP.NumberOfThreads": request.threads,
    }
    configure(shot, {name: str(value) for name, value in limits.items()} | request.options)
    if not shot.setProblem(str(request.model)):
        raise ValueError("SHOT cannot read the model")
    incumbents: list[tuple[float, float]] = []

    def note(context: Any) -> None:
        if context.isIncumbent:
            incumbents.append((clock(), context.objectiveValue))

    shot.registerCallback(SHOTpy.CallbackLocation.NewPrimalSolution, note)
    shot.solveProblem()
    seconds, status = clock(), shot.getModelReturnStatus()
    answer = Answer(STATUSES.get(status, "limit"), f"{status.name}, {shot.getTerminationReason().name}", seconds)
    nodes = shot.getSolutionStatistics().numberOfExploredNodes
    answer.nodes = nodes if nodes >= 0 else None  # SHOT's count can be negative
    if shot.hasPrimalSolution():
        best = shot.getPrimalSolution()
        answer.point = list(best.point)[: variable_count(request.model)]
        answer.incumbents = incumbents or [(seconds, best.objValue)]
    if abs(bound := shot.getGlobalDualBound()) < INFINITY:
        answer.bound = bound
    return answer


if __name__ == "__main__":
    serve(check, solve)

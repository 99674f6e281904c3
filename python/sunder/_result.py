"""The program's JSON answers as typed objects."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, Literal


@dataclass(frozen=True)
class Solution:
    """A feasible point, with its values in the order of the model's variables."""

    objective: float
    values: list[float]


@dataclass(frozen=True)
class ConflictMember:
    """A condition of the model, such as a "constraint", "lower bound" or "upper bound". The index counts from 0."""

    kind: str
    name: str
    index: int


@dataclass(frozen=True)
class Conflict:
    """Conditions that contradict each other. If irreducible is true, they cease to when any one is left out."""

    members: list[ConflictMember]
    irreducible: bool


@dataclass(frozen=True)
class Result:
    """How a solve has ended. If the model maximizes, bound is an upper bound, and otherwise a lower one."""

    status: Literal["optimal", "infeasible", "unbounded", "limit", "error"]
    stop: str | None
    """With the status "limit", which limit it was, such as "time limit" or "interrupted"."""
    code: int
    """The result code, which AMPL calls solve_result_num. docs/results.md lists them."""
    message: str
    maximize: bool
    objective: float | None
    """The value of the best point, or None without one."""
    bound: float
    """A value that no feasible point beats. It may be infinite, and is NaN if the run ended while reading."""
    gap: float
    """|objective - bound| / |objective|, and infinite without a point."""
    method: str
    nodes: int
    seconds: float
    names: list[str] = field(repr=False)
    """The names of the variables. Like values, it is empty without a point."""
    values: list[float] = field(repr=False)
    duals: list[float] | None = field(repr=False)
    """One for each constraint, or None if they were not computed."""
    reduced_costs: list[float] | None = field(repr=False)
    """One for each variable, or None if they were not computed."""
    pool: list[Solution] = field(repr=False)
    """With the option sol:poollimit, the best distinct solutions, the best first."""
    conflict: Conflict | None = field(repr=False)
    """With the option iisfind, why the model is infeasible."""
    certified: bool | None = field(repr=False)
    """With the option certify, whether the point is proved feasible without a tolerance."""
    incumbents: list[tuple[float, float]] = field(repr=False)
    """The seconds and the objective of each better point."""
    bounds: list[tuple[float, float]] = field(repr=False)
    """The seconds and the value of each better bound."""
    stats: dict[str, Any] = field(repr=False)
    """The method's own statistics."""
    log: str = field(repr=False)

    @property
    def variables(self) -> dict[str, float]:
        """The best point, by name."""
        return dict(zip(self.names, self.values, strict=True))


def parse_result(answer: dict[str, Any], log: str) -> Result:
    maximize = answer.get("sense") == "maximize"
    bound = answer["bound"]
    if "sense" not in answer:
        bound = math.nan
    elif bound is None:  # JSON has no infinity. Only a proof of infeasibility puts the bound at the worst end.
        bound = math.inf if maximize != (answer["status"] == "infeasible") else -math.inf
    conflict = None
    if iis := answer.get("iis"):
        members = [ConflictMember(m["kind"], m["name"], m["index"]) for m in iis["members"] or []]
        conflict = Conflict(members, iis["irreducible"])
    return Result(
        status=answer["status"],
        stop=answer.get("stop"),
        code=answer["code"],
        message=answer["message"],
        maximize=maximize,
        objective=None if answer["objective"] is None else float(answer["objective"]),
        bound=float(bound),
        gap=math.inf if answer["gap"] is None else float(answer["gap"]),
        method=answer["method"],
        nodes=answer["nodes"],
        seconds=answer["seconds"],
        names=[v["name"] for v in answer["variables"]],
        values=[float(v["value"]) for v in answer["variables"]],
        duals=floats(answer["duals"]) if "duals" in answer else None,
        reduced_costs=floats(answer["reduced_costs"]) if "reduced_costs" in answer else None,
        pool=[Solution(float(s["objective"]), floats(s["values"])) for s in answer.get("pool", [])],
        conflict=conflict,
        certified=answer.get("certified"),
        incumbents=[(p["seconds"], p["objective"]) for p in answer["incumbents"]],
        bounds=[(p["seconds"], p["bound"]) for p in answer.get("bounds", [])],
        stats=answer["stats"],
        log=log,
    )


def floats(numbers: list[float | None]) -> list[float]:
    return [math.nan if number is None else float(number) for number in numbers]


@dataclass(frozen=True)
class Partition:
    """One way to split a model into blocks, which branch-and-price can bound separately."""

    kind: Literal["scenarios", "tree", "chain", "blocks"]
    stated: bool
    """Whether it comes from the model's suffixes, and not from detection."""
    blocks: int
    largest_block: int
    linking_variables: int
    linking_constraints: int
    merit: float
    """From 0 to 1, an estimate of how well it will work."""


@dataclass(frozen=True)
class Structure:
    """A model as it was read. docs/structure.md explains each field."""

    name: str
    problem_class: str
    sense: Literal["minimize", "maximize", "none"]
    convex: bool
    variables: int
    integers: int
    binaries: int
    semicontinuous: int
    nonlinear_variables: int
    constraints: int
    equalities: int
    nonlinear_constraints: int
    logical_constraints: int
    ordered_sets: int
    complementarities: int
    objectives: int
    hessian_blocks: int
    largest_hessian_block: int
    blocks: int
    largest_block: int
    linking_constraints: int
    coarse_blocks: int
    largest_coarse_block: int
    coarse_linking_constraints: int
    scenarios: int
    largest_scenario: int
    scenario_shapes: int
    first_stage_variables: int
    first_stage_names: list[str]
    partitions: list[Partition]
    """The most promising one comes first."""
    unbounded_variables: int
    unbounded_names: list[str]
    warnings: list[str]
    report: dict[str, Any] = field(repr=False)
    """All that `sunder inspect --json` has printed."""


def parse_structure(report: dict[str, Any]) -> Structure:
    partitions = [Partition(**known_fields(Partition, p)) for p in report.get("partitions") or []]
    derived = {"problem_class": report["class"], "partitions": partitions, "report": report}
    return Structure(**known_fields(Structure, report | derived))


def known_fields(kind: type, values: dict[str, Any]) -> dict[str, Any]:
    """Leaves out what a later release of the program may have added."""
    return {f.name: values[f.name] for f in fields(kind)}

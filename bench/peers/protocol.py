"""What `sunder bench run` and the scripts of its peers say to each other.

A script gets a model and the limits on its command line, and writes the JSON of `sunder solve --json`.
It times itself, so the start of the interpreter is not charged to its solver.
"""

import argparse
import json
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

ABSOLUTE_GAP = 1e-6  # sunder's default


@dataclass
class Request:
    model: Path
    time: float
    gap: float
    threads: int
    memory: int
    options: dict[str, str]


@dataclass
class Answer:
    """Values are in the model's own sense, and the point in the order of its file."""

    status: str
    message: str = ""
    seconds: float = 0.0
    bound: float = math.inf
    nodes: int | None = None
    point: list[float] = field(default_factory=list)
    incumbents: list[tuple[float, float]] = field(default_factory=list)

    def to_json(self) -> str:
        def finite(value: float) -> float | None:
            return value if math.isfinite(value) else None

        return json.dumps(
            {
                "status": self.status,
                "message": self.message,
                "seconds": self.seconds,
                "bound": finite(self.bound),
                "nodes": self.nodes,
                "variables": [{"value": finite(value)} for value in self.point],
                "incumbents": [{"seconds": t, "objective": v} for t, v in self.incumbents if math.isfinite(v)],
            }
        )


def stopwatch() -> Callable[[], float]:
    start = time.perf_counter()
    return lambda: time.perf_counter() - start


def variable_count(model: Path) -> int:
    """From the header of a .nl file."""
    with model.open("rb") as file:
        file.readline()
        return int(file.readline().split()[0])


def serve(check: Callable[[dict[str, str]], str], solve: Callable[[Request], Answer]) -> None:
    """Answer the command line. `check` raises on a bad option, and returns the solver's version."""
    parser = argparse.ArgumentParser()
    parser.add_argument("--check", action="store_true", help="only check the options, and print the version")
    parser.add_argument("--model", type=Path)
    parser.add_argument("--answer", type=Path, default=Path("/dev/stdout"))
    parser.add_argument("--time", type=float, default=60, help="seconds")
    parser.add_argument("--gap", type=float, default=1e-4)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--memory", type=int, default=0, help="MB, or 0 for no limit")
    parser.add_argument("options", nargs="*", metavar="key=value", help="the solver's own settings")
    args = parser.parse_args()
    if not all("=" in option for option in args.options) or not (args.check or args.model):
        parser.error("expected --model or --check, and options as key=value")
    options = dict(option.split("=", 1) for option in args.options)
    if args.check:
        print(check(options))
        return
    try:
        answer = solve(Request(args.model, args.time, args.gap, args.threads, args.memory, options))
    except Exception as error:  # whatever a solver raises is the result of its run
        answer = Answer("error", str(error) or type(error).__name__)
    args.answer.write_text(answer.to_json() + "\n")

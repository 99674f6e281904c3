"""Solves and inspects model files."""

import json
import sys
from typing import TextIO

from sunder._program import AnyPath, Options, ask, executable, file_argument, option_arguments, run, solve_command
from sunder._result import Result, Structure, parse_result, parse_structure


def solve(
    model: AnyPath,
    *,
    time_limit: float | None = None,
    rel_gap: float | None = None,
    abs_gap: float | None = None,
    threads: int | None = None,
    options: Options | None = None,
    tee: bool | TextIO = False,
    output: AnyPath | None = None,
) -> Result:
    """Solves a .nl or OSiL file. Ctrl-C ends the search, and the result has the best point.

    options takes all that `sunder -=` lists. tee shows the log while it is written, on standard output or
    on the given stream. output is a .sol, .osrl or .json file for the answer.
    A bad file or option raises SunderError. A limit or an infeasible model does not: see Result.status.
    """
    named = {"timelim": time_limit, "mipgap": rel_gap, "mipgapabs": abs_gap, "threads": threads}
    arguments = option_arguments([("duals", 1), *(options or {}).items(), *named.items()])
    streams = [sys.stdout] if tee is True else [tee] if tee else []
    return parse_result(*run(solve_command(executable(), model, arguments, output), streams))


def inspect(model: AnyPath) -> Structure:
    """Gives the sizes, the class, the blocks and the scenarios of a .nl or OSiL file, without solving it."""
    return parse_structure(json.loads(ask(executable(), "inspect", "--json", file_argument(model))))

"""The code that the two plugins, classic and contrib, share."""

import os
from collections.abc import Callable, Sequence
from typing import Any, TextIO

from pyomo.common.errors import ApplicationError

from sunder._program import SunderError, run
from sunder._result import Conflict, Result, parse_result


def run_for_pyomo(command: Sequence[str], sol_file: str, tee: Sequence[TextIO]) -> Result:
    """Runs the program, and raises Pyomo's kind of error unless it has written sol_file."""
    try:
        result = parse_result(*run(command, tee))
    except SunderError as error:
        raise ApplicationError(f"sunder: {error}") from None
    if not os.path.exists(sol_file):
        raise ApplicationError(f"sunder: {result.message}")
    return result


def conflict_components(
    conflict: Conflict, variable: Callable[[int], Any], constraint: Callable[[int], Any]
) -> list[tuple[str, Any]]:
    """Each member's kind and Pyomo component, or its name if it is neither a bound nor a constraint."""
    finders = {"constraint": constraint, "lower bound": variable, "upper bound": variable}
    return [(m.kind, finders[m.kind](m.index) if m.kind in finders else m.name) for m in conflict.members]

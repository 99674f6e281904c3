"""A global solver for nonconvex mixed-integer nonlinear programs.

These functions work on .nl and OSiL files. Pyomo's users need none of them: SolverFactory("sunder") works as it is.
"""

from sunder._files import inspect, solve
from sunder._plots import Picture, plot_progress, plot_structure
from sunder._program import SunderError, executable
from sunder._result import Conflict, ConflictMember, Partition, Result, Solution, Structure

__all__ = [
    "Conflict",
    "ConflictMember",
    "Partition",
    "Picture",
    "Result",
    "Solution",
    "Structure",
    "SunderError",
    "executable",
    "inspect",
    "plot_progress",
    "plot_structure",
    "solve",
]

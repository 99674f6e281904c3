"""sunder's plugins for Pyomo. Importing this package registers them, which happens by itself with pyomo.environ."""

from pyomo.opt import SolverFactory

from sunder.pyomo.classic import ClassicSunder

DESCRIPTION = "sunder, a global solver for nonconvex MINLPs"

try:
    from pyomo.contrib.solver.common.factory import SolverFactory as ContribSolverFactory

    from sunder.pyomo.contrib import Sunder
except ImportError:  # pyomo.contrib.solver of older releases is another interface
    pass
else:
    # Pyomo also enters each such solver in the classic factory. There it needs a name other than ClassicSunder's.
    ContribSolverFactory.register("sunder", legacy_name="sunder_v2", doc=DESCRIPTION)(Sunder)

SolverFactory.register("sunder", doc=DESCRIPTION)(ClassicSunder)

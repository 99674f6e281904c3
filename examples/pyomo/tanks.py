"""Size a farm of identical tanks that holds 200 m^3 at the least cost.

With no argument, solve the model with sunder. With a file name, write the model
there instead: that is how examples/tanks.nl is made.
"""

import math
import sys

import pyomo.environ as pyo


def tank_farm() -> pyo.ConcreteModel:
    """The optimum is 53.5 + 640/pi^2, with two tanks of radius 2.5 and height 16/pi."""
    m = pyo.ConcreteModel("tanks")
    m.tanks = pyo.Var(domain=pyo.Integers, bounds=(1, 8))
    m.radius = pyo.Var(bounds=(0.5, 2.5))
    m.height = pyo.Var(bounds=(1, 6))
    # Each tank needs fittings, a wall that thickens with the height, and a floor and roof.
    m.cost = pyo.Objective(expr=m.tanks * (8 + 0.5 * m.radius * m.height**2 + 3 * m.radius**2))
    m.volume = pyo.Constraint(expr=m.tanks * math.pi * m.radius**2 * m.height >= 200)
    m.land = pyo.Constraint(expr=m.tanks * 4 * m.radius**2 <= 80)
    return m


def main() -> None:
    model = tank_farm()
    if len(sys.argv) > 1:
        model.write(sys.argv[1], io_options={"symbolic_solver_labels": True})
        return
    results = pyo.SolverFactory("sunder").solve(model, options={"timelim": 60}, tee=True)
    pyo.assert_optimal_termination(results)
    print(f"{model.tanks.value:.0f} tanks, radius {model.radius.value:.3f} m, height {model.height.value:.3f} m")


if __name__ == "__main__":
    main()

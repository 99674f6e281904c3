"""Design a cooling system for an uncertain heat load and river temperature. This is the model of docs/tutorial.md."""

import argparse
import random

import pyomo.environ as pyo

WATER = 4.2  # heat capacity of water, kJ/(kg K)
TRANSFER = 1.0  # heat transfer coefficient, kW/(m^2 K)
PUMP_FLOW = 8  # the most that one pump delivers, kg/s


def build(scenarios: int = 50) -> pyo.ConcreteModel:
    draw = random.Random(1)
    m = pyo.ConcreteModel("cooling")
    m.S = pyo.RangeSet(scenarios)
    load = {s: draw.uniform(300, 900) for s in m.S}  # kW
    delta_t = {s: draw.uniform(10, 30) for s in m.S}  # how much colder the river is than the process, K

    # First stage: the design, which is the same in all scenarios.
    m.area = pyo.Var(bounds=(5, 150))
    m.pumps = pyo.Var(bounds=(1, 6), domain=pyo.Integers)
    m.chiller = pyo.Var(bounds=(0, 900))

    # Second stage: the operation in each scenario.
    m.flow = pyo.Var(m.S, bounds=(1, 6 * PUMP_FLOW))
    m.chilled = pyo.Var(m.S, bounds=(0, 900))

    m.heat, m.pumping, m.chilling = pyo.Constraint(m.S), pyo.Constraint(m.S), pyo.Constraint(m.S)
    for s in m.S:
        effectiveness = 1 - pyo.exp(-TRANSFER * m.area / (WATER * m.flow[s]))
        m.heat[s] = WATER * m.flow[s] * delta_t[s] * effectiveness + m.chilled[s] >= load[s]
        m.pumping[s] = m.flow[s] <= PUMP_FLOW * m.pumps
        m.chilling[s] = m.chilled[s] <= m.chiller

    investment = 3 * m.area**0.6 + 2 * m.pumps + 0.2 * m.chiller**0.7
    power = sum(0.004 * m.flow[s] ** 3 / m.pumps**2 + 0.1 * m.chilled[s] for s in m.S)
    m.cost = pyo.Objective(expr=investment + power / scenarios)
    return m


def main() -> None:
    parser = argparse.ArgumentParser(description="Design a cooling system for an uncertain load.")
    parser.add_argument("--scenarios", type=int, default=50)
    parser.add_argument("--write", metavar="FILE.nl", help="write the model to this file, and do not solve it")
    args = parser.parse_args()

    m = build(args.scenarios)
    if args.write:
        m.write(args.write, io_options={"symbolic_solver_labels": True})
        return

    results = pyo.SolverFactory("sunder").solve(m, timelimit=600, options={"mipgap": 1e-3})
    pyo.assert_optimal_termination(results)
    print(f"{m.area.value:.1f} m^2 of exchanger, {m.pumps.value:.0f} pumps, a chiller of {m.chiller.value:.0f} kW")
    print(f"expected cost {pyo.value(m.cost):.3f}; the proven bound is {results.problem.lower_bound:.3f}")


if __name__ == "__main__":
    main()

"""Size two pumps for an uncertain demand: a two-stage model with many nonconvex scenarios.

    python examples/pyomo/pumps.py --scenarios 100                 # by scenario, chosen automatically
    python examples/pyomo/pumps.py --scenarios 100 --method bnb    # the same model, undecomposed

The model is a plain deterministic equivalent. sunder finds its scenarios by itself.
"""

import argparse
import random
import time

import pyomo.environ as pyo

PUMPS = ("base", "peak")
PRICE = {"base": 1.0, "peak": 0.6}  # of a pump of size 1
BEST_EFFICIENCY = {"base": 0.85, "peak": 0.65}
MINIMUM_LOAD = 0.4
TANKER_PRICE = 6.0  # of water that the pumps do not deliver


def build(scenarios: int) -> pyo.ConcreteModel:
    """The sizes come first. Each scenario then switches the pumps and sets their loads."""
    draw = random.Random(1)
    demand = [draw.uniform(0.5, 3.0) for _ in range(scenarios)]
    tariff = [draw.uniform(0.6, 1.4) for _ in range(scenarios)]

    m = pyo.ConcreteModel()
    m.scenarios = pyo.RangeSet(0, scenarios - 1)
    m.size = pyo.Var(PUMPS, bounds=(0.2, 3))
    m.on = pyo.Var(m.scenarios, PUMPS, domain=pyo.Binary)
    m.duty = pyo.Var(m.scenarios, PUMPS, bounds=(0, 1))
    m.tanker = pyo.Var(m.scenarios, bounds=(0, 3))

    m.rules = pyo.ConstraintList()
    running = 0
    for s in m.scenarios:
        m.rules.add(sum(m.size[p] * m.duty[s, p] for p in PUMPS) + m.tanker[s] >= demand[s])
        running += TANKER_PRICE * m.tanker[s]
        for p in PUMPS:
            duty = m.duty[s, p]
            m.rules.add(duty <= m.on[s, p])
            m.rules.add(duty >= MINIMUM_LOAD * m.on[s, p])
            power = m.size[p] * (duty / (BEST_EFFICIENCY[p] - (duty - 0.8) ** 2 / 2))
            running += tariff[s] * power

    investment = sum(PRICE[p] * m.size[p] ** 0.7 for p in PUMPS)
    m.cost = pyo.Objective(expr=investment + running / scenarios)
    return m


def main() -> None:
    parser = argparse.ArgumentParser(description="Size two pumps for an uncertain demand.")
    parser.add_argument("--scenarios", type=int, default=100)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--seconds", type=float, default=60, help="time limit")
    args = parser.parse_args()

    m = build(args.scenarios)
    options = {"method": args.method, "timelim": args.seconds, "mipgap": 1e-3}
    started = time.monotonic()
    results = pyo.SolverFactory("sunder").solve(m, options=options, tee=True)
    print(f"{results.solver.termination_condition} after {time.monotonic() - started:.1f} s")
    print(f"expected cost {pyo.value(m.cost):.4f}")
    for p in PUMPS:
        print(f"{p} pump: size {pyo.value(m.size[p]):.3f}")


if __name__ == "__main__":
    main()

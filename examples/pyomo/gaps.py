"""Write the models of docs/open-gap.md to the current folder, each before and after its cure."""

import math
import random

import pyomo.environ as pyo


def decay_fit(bounded: bool) -> pyo.ConcreteModel:
    """Fit the sum of a slow and a fast exponential decay to noisy measurements."""
    draw = random.Random(2)
    times = (0, 0.5, 1, 2, 3, 4, 6, 8, 12)
    measured = {t: 3 * math.exp(-0.2 * t) + 5 * math.exp(-1.5 * t) + draw.gauss(0, 0.05) for t in times}

    m = pyo.ConcreteModel()
    m.a, m.b = pyo.Var(), pyo.Var()
    m.slow = pyo.Var(bounds=(0.01, 0.5) if bounded else None)
    m.fast = pyo.Var(bounds=(0.6, 5) if bounded else None)
    m.error = pyo.Objective(
        expr=sum((m.a * pyo.exp(-m.slow * t) + m.b * pyo.exp(-m.fast * t) - y) ** 2 for t, y in measured.items())
    )
    return m


def springs(single_use: bool) -> pyo.ConcreteModel:
    """Choose the cheapest springs for ten supports, each of two springs in series, that are stiff enough together."""
    draw = random.Random(1)
    m = pyo.ConcreteModel()
    m.I = pyo.RangeSet(10)
    m.a, m.b = pyo.Var(m.I, bounds=(0.1, 10)), pyo.Var(m.I, bounds=(0.1, 10))
    if single_use:
        stiffness = sum(1 / (1 / m.a[i] + 1 / m.b[i]) for i in m.I)
    else:
        stiffness = sum(m.a[i] * m.b[i] / (m.a[i] + m.b[i]) for i in m.I)
    m.stiff_enough = pyo.Constraint(expr=stiffness >= 20)
    m.cost = pyo.Objective(
        expr=sum(draw.uniform(1, 2) * m.a[i] ** 1.5 + draw.uniform(1, 2) * m.b[i] ** 1.5 for i in m.I)
    )
    return m


def break_even() -> pyo.ConcreteModel:
    """The springs again, with their cost counted against a budget that they all but use up."""
    m = springs(single_use=True)
    m.cost.expr -= 230.25
    return m


def main() -> None:
    models = {
        "fit_free": decay_fit(bounded=False),
        "fit_bounded": decay_fit(bounded=True),
        "springs_twice": springs(single_use=False),
        "springs_once": springs(single_use=True),
        "break_even": break_even(),
    }
    for name, model in models.items():
        model.write(f"{name}.nl", io_options={"symbolic_solver_labels": True})


if __name__ == "__main__":
    main()

"""Models whose answers are known."""

import math
import random
import runpy
from pathlib import Path

import pyomo.environ as pyo
from pyomo.gdp import Disjunction

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
TANKS_OPTIMUM = 53.5 + 640 / math.pi**2
tank_farm = runpy.run_path(str(EXAMPLES / "pyomo/tanks.py"))["tank_farm"]


def endless(n=150):
    """A dense indefinite quadratic on a box. Good points come at once, and the gap stays open for hours."""
    draw = random.Random(1)
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(n), bounds=(-1, 1), initialize=0)
    m.o = pyo.Objective(expr=sum(draw.uniform(-1, 1) * m.x[i] * m.x[j] for i in range(n) for j in range(i)))
    return m


def conflicting():
    """x <= 2 and y >= 0 keep x - y below 3. The other conditions play no part."""
    m = pyo.ConcreteModel()
    m.x, m.y, m.z = pyo.Var(bounds=(0, 2), initialize=1.5), pyo.Var(bounds=(0, 5)), pyo.Var(bounds=(0, 1))
    m.spare = pyo.Constraint(expr=m.z**2 + m.y <= 9)
    m.gap = pyo.Constraint(expr=m.x - m.y >= 3)
    m.o = pyo.Objective(expr=m.x + m.z)
    return m


def nearest_integers():
    """The best values of n are 2, 3 and 1, with the objectives 0.09, 0.49 and 1.69."""
    m = pyo.ConcreteModel()
    m.n = pyo.Var(domain=pyo.Integers, bounds=(0, 9))
    m.o = pyo.Objective(expr=(m.n - 2.3) ** 2)
    return m


def eight_processes():
    """The process network of Türkay and Grossmann (1996). Its optimum is 68.01, with the units 2, 4, 6 and 8."""
    m = pyo.ConcreteModel()
    limits = {3: 2, 5: 2, 9: 2, 10: 1, 14: 1, 17: 2, 19: 2, 21: 2, 25: 3}
    x = m.flow = pyo.Var(range(2, 26), bounds=lambda _, k: (0, limits.get(k, 10)), initialize=0.5)
    cost = m.unit_cost = pyo.Var(range(1, 9), bounds=(0, 10), initialize=0)
    units = {  # the fixed cost, the yield, and the flows that stop without the unit
        1: (5, pyo.exp(x[3]) - 1 == x[2], (2, 3)),
        2: (8, pyo.exp(x[5] / 1.2) - 1 == x[4], (4, 5)),
        3: (6, 1.5 * x[9] + x[10] == x[8], (9,)),
        4: (10, 1.25 * (x[12] + x[14]) == x[13], (12, 13, 14)),
        5: (6, x[15] == 2 * x[16], (15, 16)),
        6: (7, pyo.exp(x[20] / 1.5) - 1 == x[19], (19, 20)),
        7: (4, pyo.exp(x[22]) - 1 == x[21], (21, 22)),
        8: (5, pyo.exp(x[18]) - 1 == x[10] + x[17], (10, 17, 18)),
    }

    def choose(group, chosen):
        stopped = [x[k] == 0 for unit in group if unit != chosen for k in units[unit][2]]
        return stopped + ([cost[chosen] == units[chosen][0], units[chosen][1]] if chosen else [])

    m.first = Disjunction(expr=[choose((1, 2), unit) for unit in (1, 2)])
    m.third = Disjunction(expr=[choose((3,), 3), [*choose((3,), None), x[10] == x[8]]])
    m.middle = Disjunction(expr=[choose((4, 5), unit) for unit in (4, 5, None)])
    m.finish = Disjunction(expr=[choose((6, 7), unit) for unit in (6, 7, None)])
    m.last = Disjunction(expr=[choose((8,), unit) for unit in (8, None)])

    def on(disjunction, k):
        return disjunction.disjuncts[k].binary_indicator_var

    m.rules = pyo.ConstraintList()
    for rule in (
        x[13] == x[19] + x[21],
        x[17] == x[9] + x[16] + x[25],
        x[11] == x[12] + x[15],
        x[3] + x[5] == x[6] + x[11],
        x[6] == x[7] + x[8],
        x[23] == x[20] + x[22],
        x[23] == x[14] + x[24],
        x[10] <= 0.8 * x[17],
        x[10] >= 0.4 * x[17],
        x[12] <= 5 * x[14],
        x[12] >= 2 * x[14],
        on(m.middle, 0) == on(m.finish, 0) + on(m.finish, 1),
        on(m.third, 0) <= on(m.last, 0),
    ):
        m.rules.add(rule)
    prices = {2: 1, 3: -10, 4: 1, 5: -15, 9: -40, 10: 15, 14: 15, 17: 80, 18: -65, 19: 25, 20: -60, 21: 35}
    prices |= {22: -80, 25: -35}
    m.total = pyo.Objective(expr=122 + sum(cost.values()) + sum(price * x[k] for k, price in prices.items()))
    return m

"""Write jobs.nl, the big-M model of docs/disjunctions.md: nine jobs, each of which visits six machines in turn."""

import itertools
import random

import pyomo.environ as pyo

JOBS, MACHINES = range(9), range(6)


def job_shop() -> pyo.ConcreteModel:
    draw = random.Random(1)
    duration = {(j, k): draw.randint(1, 20) for j in JOBS for k in MACHINES}
    horizon = sum(duration.values())  # the big M: no job need start later
    pairs = list(itertools.combinations(JOBS, 2))

    m = pyo.ConcreteModel()
    m.start = pyo.Var(JOBS, MACHINES, bounds=(0, horizon))
    m.before = pyo.Var(pairs, MACHINES, domain=pyo.Binary)
    m.makespan = pyo.Var(bounds=(0, horizon))
    m.rules = pyo.ConstraintList()
    end = {task: m.start[task] + duration[task] for task in duration}
    for j in JOBS:
        route = draw.sample(MACHINES, len(MACHINES))
        for k, following in itertools.pairwise(route):
            m.rules.add(end[j, k] <= m.start[j, following])
        m.rules.add(end[j, route[-1]] <= m.makespan)
    for (a, b), k in itertools.product(pairs, MACHINES):
        m.rules.add(end[a, k] <= m.start[b, k] + horizon * (1 - m.before[a, b, k]))
        m.rules.add(end[b, k] <= m.start[a, k] + horizon * m.before[a, b, k])
    m.time = pyo.Objective(expr=m.makespan)
    return m


if __name__ == "__main__":
    job_shop().write("jobs.nl", io_options={"symbolic_solver_labels": True})

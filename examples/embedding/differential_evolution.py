"""SciPy's differential evolution on random keys, with one call to upms for each generation."""

from pathlib import Path

import numpy as np
from scipy.optimize import differential_evolution

import upms

problem = upms.read(Path(__file__).parents[1] / "paint-shop.xlsx", unit="h")
objective = {"tardiness": 10, "makespan": 1}
decoder = upms.Decoder(problem, "keys", objective)

population = np.random.default_rng(0).random((100, problem.n_jobs))
print("best random keys:", round(decoder.evaluate(population).min(), 2))

found = differential_evolution(
    lambda columns: decoder.evaluate(columns.T),  # SciPy passes one candidate a column.
    bounds=[(0, 1)] * problem.n_jobs,
    init=population,
    maxiter=300,
    recombination=0.1,
    vectorized=True,
    updating="deferred",
    polish=False,
    seed=0,
)
schedule = decoder.decode(found.x)
print("after evolution:", round(schedule.value(objective), 2))

evaluator = upms.Evaluator(problem, schedule, objective)
evaluator.descend()
print("after descent:", round(evaluator.value, 2))

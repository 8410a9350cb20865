"""Optuna tunes the three percentages of Meta-RaPS, and unseen problems judge the outcome."""

from statistics import mean

import optuna

import upms

problems = [upms.generate("rabadi-balanced", jobs=30, machines=4, seed=seed) for seed in range(8)]
training, unseen = problems[:4], problems[4:]


def mean_makespan(problems, **percentages):
    solver = upms.solvers.MetaRaPS(**percentages)
    # A budget of iterations, not of seconds, makes each trial repeatable.
    return mean(upms.solve(problem, solver=solver, iterations=100).value for problem in problems)


def score(trial):
    names = "priority", "restriction", "improvement"
    return mean_makespan(training, **{name: trial.suggest_int(name, 0, 100) for name in names})


optuna.logging.set_verbosity(optuna.logging.WARNING)
study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0))
study.optimize(score, n_trials=25)

for name, percentage in study.best_params.items():
    print(f"{name}: {percentage}")
print("worst trial:", max(trial.value for trial in study.trials))
print("best trial:", study.best_value)
print("unseen problems, the paper's settings:", mean_makespan(unseen))
print("unseen problems, tuned:", mean_makespan(unseen, **study.best_params))

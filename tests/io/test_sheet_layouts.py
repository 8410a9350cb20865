"""However a shop is laid out, the reader gives that shop or a question, never another shop."""

import os

import numpy as np
from support.layouts import lay_out
from support.sheets import by_job, times_of

import upms

SEEDS = range(200 * int(os.environ.get("UPMS_FUZZ", "1")))


def difference(problem, shop):
    if sorted(problem.jobs) != sorted(shop.jobs) or sorted(problem.machines) != sorted(
        shop.machines
    ):
        return f"{problem.jobs} on {problem.machines}"
    jobs = [problem.jobs.index(name) for name in shop.jobs]
    machines = [problem.machines.index(name) for name in shop.machines]
    if not np.allclose(times_of(problem)[np.ix_(jobs, machines)], shop.times):
        return "times"
    if not np.allclose(by_job(problem, "setup")[0][np.ix_(jobs, jobs)], shop.setups):
        return "setups"
    if problem.due is None:
        # Under an unknown header they are like any other numbers, which the verdict names.
        is_named = any(header in text for header in shop.renamed for text in problem.display.unused)
        return "no due dates" if shop.due and not is_named else None
    return None if problem.due[jobs].tolist() == shop.due else "due dates"


def test_the_same_shop_or_a_question(tmp_path):
    wrong, plain, read = {}, 0, 0
    for seed in SEEDS:
        (folder := tmp_path / str(seed)).mkdir()
        shop = lay_out(seed, folder)
        plain += not shop.renamed
        try:
            problem = upms.read(folder, unit="h")
        except upms.InputError:
            continue
        read += not shop.renamed
        if found := difference(problem, shop):
            wrong[seed] = found
    assert wrong == {}
    assert read > 0.8 * plain  # asking about everything would pass too

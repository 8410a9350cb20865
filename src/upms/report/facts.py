"""What the rules mean for a plan, in a line each: the same in the terminal, page and workbook."""

import numpy as np

from upms._core.model.reals import excesses
from upms.report.changes import change_facts
from upms.report.columns import costs_of, has_deadlines
from upms.report.waiting import waiting_facts
from upms.report.wording import counted, duration, job_list, rounded
from upms.schedule import Schedule


def facts_of(schedule: Schedule) -> dict[str, str]:
    """By title. The texts hold the user's names as they are."""
    facts = {
        "deadlines": _deadlines(schedule),
        "cost": _costs(schedule),
        "left out": _left_out(schedule),
        **waiting_facts(schedule),
        **change_facts(schedule),
    }
    return {title: text for title, text in facts.items() if text}


def _deadlines(schedule: Schedule) -> str:
    problem = schedule.problem
    if problem.deadline is None or not has_deadlines(problem):
        return ""
    over = excesses(schedule.end, problem.deadline)
    jobs = np.flatnonzero(np.isfinite(over))
    if not len(jobs):
        return ""
    if missed := np.flatnonzero(over > 0).tolist():
        return f"{len(missed):,} of {len(jobs):,} missed: {job_list(problem, missed)}"
    tightest = int(jobs[over[jobs].argmax()])
    spare = duration(-over[tightest], problem.display) if over[tightest] else "no time"
    least = ", the least" * (len(jobs) > 1 and spare != "no time")
    met = "all met" if len(jobs) > 1 else "met"
    return f"{met}; {job_list(problem, [tightest])} has {spare} to spare{least}"


def _costs(schedule: Schedule) -> str:
    running, changes = (float(costs.sum()) for costs in costs_of(schedule))
    if not (running and changes):
        return ""
    parts = f"{rounded(running)} to run the machines and {rounded(changes)} for changes"
    return f"{rounded(running + changes)}, of which {parts}"


def _left_out(schedule: Schedule) -> str:
    problem, jobs = schedule.problem, schedule.skipped
    if not jobs:
        return "" if "skips" not in problem._features else "no job"
    price = f", at a penalty of {rounded(schedule._skip_cost)}" * (problem.skip_cost is not None)
    return f"{counted(len(jobs), 'job')}{price}: {job_list(problem, jobs)}"

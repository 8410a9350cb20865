"""What a replan changed, in words."""

from upms.report.wording import counted, job_list, moment_text, rounded
from upms.schedule import Schedule


def now_of(schedule: Schedule) -> float | None:
    return None if schedule._changes is None else schedule._changes.now


def change_by_job(schedule: Schedule) -> list[str | None]:
    """None for a job that is where it was, and was free to move."""
    words: list[str | None] = [None] * schedule.problem.n_jobs
    if (changes := schedule._changes) is None:
        return words
    for jobs, word in (
        (changes.reordered, "reordered"),
        (changes.added, "new"),
        (changes.dropped, "was planned"),
        (changes.kept, "kept"),
        (changes.begun, "begun"),
    ):
        for job in jobs:
            words[job] = word
    machines = [*schedule.problem.machines, "a machine that is gone"]
    for job in changes.moved:
        words[job] = f"from {machines[changes.homes[job]]}"
    for job in changes.restarted:
        words[job] = ", ".join(filter(None, ["restarted", words[job]]))
    return words


def change_facts(schedule: Schedule) -> dict[str, str]:
    """By title. Empty unless the plan was made from an earlier one."""
    problem, changes, facts = schedule.problem, schedule._changes, {}
    if changes is None:
        return {}
    if changes.now is not None:
        facts["now"] = moment_text(changes.now, problem.display)
    price = f" at {rounded(changes.move_cost)} each" if changes.move_cost else ""
    for title, jobs, detail in (
        ("begun", changes.begun, ""),
        ("restarted", changes.restarted, " cut off by a machine that stays down"),
        ("kept", changes.kept, ""),
        ("moved", changes.moved, f" to another machine{price}"),
        ("reordered", changes.reordered, ""),
        ("new", changes.added, ""),
    ):
        if jobs:
            facts[title] = f"{counted(len(jobs), 'job')}{detail}: {job_list(problem, jobs)}"
        elif title == "moved":
            facts[title] = "no job is on another machine"
    return facts

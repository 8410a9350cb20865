"""Where a schedule's times break a precedence or a capacity, in a planner's words."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from upms._core.model.reals import excesses
from upms._holds import holds, less_noise
from upms._words import duration, listed, moment

if TYPE_CHECKING:
    from upms.schedule import Schedule

# The job at fault, by how long, and the words.
Clash = tuple[int, float, str]


def early_starts(schedule: "Schedule") -> Iterator[Clash]:
    problem, links = schedule.problem, schedule.problem._fields.precedence
    if links is None:
        return
    is_setup = (schedule.setup > 0) & problem.setup_needs_job
    begins = np.where(is_setup, schedule.setup_start, schedule.start)
    early = excesses(schedule.end[links.before] + links.lag, begins[links.after])
    is_orphan = (schedule.machine[links.before] < 0) & (schedule.machine[links.after] >= 0)
    for i in np.flatnonzero((early > 0) | is_orphan).tolist():
        job, other, lag = int(links.after[i]), links.before[i], links.lag[i]
        name, other_name = repr(problem.jobs[job]), repr(problem.jobs[other])
        if is_orphan[i]:
            yield job, 0, f"job {name} runs, but its predecessor {other_name} does not"
            continue
        words = (
            f"{'the setup of ' * bool(is_setup[job])}job {name} starts at "
            f"{moment(problem, begins[job])}, {duration(problem, early[i])} too early: "
            f"its predecessor {other_name} ends at {moment(problem, schedule.end[other])}"
        )
        yield job, float(early[i]), words + f", with a lag of {duration(problem, lag)}" * bool(lag)


def overloads(schedule: "Schedule") -> Iterator[Clash]:
    """One for each stretch of time over a capacity. The job is the one that tips it."""
    problem = schedule.problem
    if "resources" not in problem._features:
        return
    for index, resource in enumerate(problem.resources or ()):
        held = holds(schedule, index)
        moments, levels = held.levels()
        ends = less_noise(held.end)
        edges = np.flatnonzero(np.diff(levels > held.capacity, prepend=False))
        for first, after in edges.reshape(-1, 2).tolist():
            start, peak = moments[first], moments[first + levels[first:after].argmax()]
            inside = (held.start < moments[after]) & (ends > start)
            end = held.end[ends == moments[after]].max()
            most = held.amount[(held.start <= peak) & (ends > peak)].sum()
            names = [repr(problem.jobs[job]) for job in held.job[inside].tolist()]
            words = (
                f"{listed(names)} need{'s' * (len(names) == 1)} {most:.10g} of "
                f"{resource['name']!r} from {moment(problem, start)} to {moment(problem, end)}, "
                f"and its capacity is {resource['capacity']:.10g}"
            )
            yield int(held.job[held.start == start][-1]), float(end - start), words

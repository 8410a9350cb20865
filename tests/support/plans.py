"""Between lists of jobs and the core's plans."""

from upms import Schedule
from upms._core.model.plan import Plan


def plan_of(problem, sequences):
    schedule = Schedule(problem, sequences)
    return Plan(problem._instance, (schedule._order, schedule._offsets))


def sequences_of(problem, plan):
    return Schedule._from_flat(problem, *plan.flat()).sequences

from upms._checks import Indices
from upms._core.plan import Plan
from upms._core.timed.goal import Goal

def dispatch(goal: Goal, plan: Plan, jobs: Indices, thrift: float) -> None: ...

from upms._core.plan import Plan
from upms._core.timed.goal import Goal

class Timeline:
    def __init__(self, goal: Goal, plan: Plan) -> None: ...

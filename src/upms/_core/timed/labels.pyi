from upms._core.plan import Plan
from upms._core.timed.goal import Goal
from upms._core.watch import Watch

class Labels:
    def __init__(self, goal: Goal, plan: Plan, breaks_ties: bool, watch: Watch) -> None: ...
    def solve(self) -> Plan | None: ...

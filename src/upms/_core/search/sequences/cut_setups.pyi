from upms._core.model.plan import Plan
from upms._core.support.stop_check import StopCheck

def cut_setups(plan: Plan, stop: StopCheck) -> None: ...

from upms._core.model.instance import Instance
from upms._core.model.plan import Plan
from upms._core.support.stop_check import StopCheck

def least_makespan(instance: Instance, ceiling: int, stop: StopCheck) -> Plan | None: ...

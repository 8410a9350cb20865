from upms._core.instance import Instance
from upms._core.plan import Plan
from upms._core.watch import Watch

def least_makespan(instance: Instance, ceiling: int, watch: Watch) -> Plan | None: ...

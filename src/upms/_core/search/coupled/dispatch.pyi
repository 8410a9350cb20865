from upms._checks import Floats, Indices
from upms._core.search.coupled.job_list import JobList
from upms._core.search.coupled.listed_plan import ListedPlan
from upms._core.search.search_data import SearchData
from upms._core.support.stop_check import StopCheck

def dispatch(
    jobs: JobList,
    data: SearchData,
    plan: ListedPlan,
    order: Indices,
    worth: Floats,
    scarcity: Floats,
    stop: StopCheck,
    dates: Floats,
    leeway: Floats | None,
    patience: float,
    load_price: float,
    width: int,
) -> None: ...

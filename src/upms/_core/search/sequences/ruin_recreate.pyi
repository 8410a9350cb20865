from upms._core.search.overload_penalty import OverloadSearch
from upms._core.search.shared_solution import SharedSolution

class RuinRecreate(OverloadSearch):
    def join(self, shared: SharedSolution) -> None: ...

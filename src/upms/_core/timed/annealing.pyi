from upms._core.guide import Guide
from upms._core.search import Search
from upms._core.timed.goal import Goal

class TimedSearch(Search):
    def __init__(self, goal: Goal, guide: Guide, seed: int, stream: int) -> None: ...

from typing import Any

from upms._checks import Indices
from upms._core.search.search_data import SearchData
from upms._core.search.timed.proposer import Proposer
from upms._core.search.timed.timeline import Timeline

class RunMoves(Proposer):
    def __init__(self, timeline: Timeline, data: SearchData, order: Indices, mix: Any) -> None: ...

from upms._core.search.search_data import SearchData
from upms._core.search.timed.timeline import Timeline

class Proposer:
    def __init__(self, timeline: Timeline, data: SearchData) -> None: ...

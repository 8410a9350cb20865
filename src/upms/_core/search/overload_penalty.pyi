from upms._core.search.base import Search
from upms._core.search.search_data import SearchData

class OverloadSearch(Search):
    def __init__(self, data: SearchData, seed: int, stream: int) -> None: ...

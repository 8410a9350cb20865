from upms._core.guide import Guide
from upms._core.search import Search

class PressureSearch(Search):
    def __init__(self, guide: Guide, seed: int, stream: int) -> None: ...

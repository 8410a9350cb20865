from upms._core.guide import Guide
from upms._core.timed.timeline import Timeline

class Proposer:
    def __init__(self, timeline: Timeline, guide: Guide) -> None: ...

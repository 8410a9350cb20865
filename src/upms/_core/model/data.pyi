from typing import Any

class ProblemData:
    def __init__(self, fields: Any) -> None: ...

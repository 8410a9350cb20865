from upms._checks import Floats

class Ascent:
    point: Floats
    stride: float
    def __init__(self, point: Floats, step: float) -> None: ...
    def advance(self, slope: Floats) -> None: ...

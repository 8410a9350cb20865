from upms._checks import Floats, Indices, Wholes

def lot_starts(
    group: Wholes, size: Floats, dates: Floats, most_size: float, most_apart: float
) -> Indices: ...

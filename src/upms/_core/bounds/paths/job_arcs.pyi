from upms._core.bounds.paths.family_paths import FamilyPaths
from upms._core.bounds.paths.graph import PathGraph

def add_machine(graph: PathGraph, paths: FamilyPaths, limit: float, most_size: float) -> bool: ...

"""`upms solvers`."""

import upms
from upms._console.streams import emit


def solvers() -> None:
    """List the names that --solver takes."""
    width = max(map(len, upms.solvers.SOLVERS))
    for name, solver in upms.solvers.SOLVERS.items():
        summary = (solver.__doc__ or "").strip().partition("\n")[0]
        emit([f"{name:<{width}}  {summary}\n"])

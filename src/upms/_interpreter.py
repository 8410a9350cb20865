"""Whether this program can start another Python."""

import sys
from pathlib import Path


def can_start_python() -> bool:
    """In a frozen program, or one that embeds Python, `sys.executable` is empty or is the host."""
    name = Path(sys.executable or "").name.lower()
    return "python" in name and not hasattr(sys, "frozen")

"""Runs the `upms` command in a process of its own."""

import os
import subprocess
import sys

UPMS = [sys.executable, "-m", "upms"]


def run(*words, **environment: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [*UPMS, *map(str, words)],
        capture_output=True,
        encoding="utf-8",
        env={**os.environ, "PYTHONIOENCODING": "utf-8", **environment},
        timeout=60,
    )

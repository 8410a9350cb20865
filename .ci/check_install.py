"""Checks the upms that is installed from a wheel: `python check_install.py SOURCE_FOLDER`."""

import importlib
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import upms

NEEDED = {".py", ".pyi", ".pxd", ".pxi", ".h", ".typed", ".html", ".css", ".js"}


def check_files(source: Path) -> None:
    installed = Path(upms.__file__).resolve().parent
    if installed == source:
        sys.exit(f"upms comes from {source}, not from a wheel")
    for path in source.rglob("*"):
        inside = path.relative_to(source)
        if path.suffix in NEEDED and not (installed / inside).is_file():
            sys.exit(f"the wheel lacks {inside}")
        if path.suffix == ".pyx":
            importlib.import_module(".".join(["upms", *inside.with_suffix("").parts]))


def check_commands(examples: Path) -> None:
    command = Path(sysconfig.get_path("scripts"), "upms")
    with tempfile.TemporaryDirectory() as folder:
        solve = [command, "solve", examples / "paint-shop.xlsx", "--time-limit", "1"]
        subprocess.run([*solve, "--out", "plan.html"], cwd=folder, check=True)
        table3 = [sys.executable, "-m", "upms.experiments", "table3"]
        subprocess.run(table3, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        if "<script" not in Path(folder, "plan.html").read_text(encoding="utf-8"):
            sys.exit("the page has no script")


if __name__ == "__main__":
    project = Path(sys.argv[1]).resolve()
    check_files(project / "src" / "upms")
    check_commands(project / "examples")
    print(f"upms {upms.__version__} works on Python {sys.version.split()[0]}")

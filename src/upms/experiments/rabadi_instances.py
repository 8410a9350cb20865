"""The instances of Rabadi, Moraga and Al-Salem's experiments: drawn, or read from their files."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import upms
from upms.experiments._design import Settings

DOMINANCES = ("balanced", "processing", "setup")
PER_CASE = 15

Size = tuple[int, int]  # machines, jobs
Case = tuple[int, int, str]  # machines, jobs, dominance
Source = Callable[[], upms.Problem]

_FILE_NAME = re.compile(r"(\d+)on(\d+)Rp\d+Rs\d+_(\d+)\.dat(\.gz)?")
# Between the paper's two ranges, 50-100 and 125-175.
_DOMINANT_MEAN = 112


@dataclass(frozen=True)
class Instances:
    """`origin` says in words where they come from."""

    by_case: dict[Case, list[Source]]
    origin: str


def instances(
    settings: Settings, sizes: Sequence[Size], count: int, dominances: Sequence[str] = DOMINANCES
) -> Instances:
    """Up to `count` files for each case. A case without files gets `count` drawn instances."""
    files = {} if settings.data is None else _files(settings.data, sizes)
    by_case: dict[Case, list[Source]] = {}
    for m, n in sizes:
        for dominance in dominances:
            case = m, n, dominance
            first = (settings.seed * len(DOMINANCES) + DOMINANCES.index(dominance)) * PER_CASE
            by_case[case] = [partial(upms.read, path) for path in files.get(case, [])[:count]] or [
                partial(upms.generate, f"rabadi-{dominance}", n, m, first + i) for i in range(count)
            ]
    total = sum(map(len, by_case.values()))
    read = sum(len(sources) for case, sources in by_case.items() if case in files)
    if read == total:
        return Instances(by_case, f"All {total} instances are read from the files.")
    drawn = "drawn from the paper's distributions, so they differ from the paper's."
    if settings.data is None:
        return Instances(by_case, f"All {total} instances are {drawn}")
    return Instances(
        by_case,
        f"{read} of {total} instances are read from the files. For cases without a file they are "
        + drawn,
    )


def _files(folder: Path, sizes: Sequence[Size]) -> dict[Case, list[Path]]:
    named = sorted(
        (int(match[3]), (int(match[2]), int(match[1])), path)
        for path in folder.rglob("*.dat*")
        if (match := _FILE_NAME.fullmatch(path.name))
    )
    if not named:
        raise upms.InputError(f"{folder}: no file here is named like 20on2Rp50Rs50_1.dat")
    files = defaultdict(list)
    for _, (m, n), path in named:
        if (m, n) in sizes:
            files[m, n, _dominance(path, m, n)].append(path)
    return dict(files)


def _dominance(path: Path, machines: int, jobs: int) -> str:
    """From the times, as the three public sets use the same file names."""
    problem = upms.read(path)
    if problem.setup is None or (problem.n_machines, problem.n_jobs) != (machines, jobs):
        raise upms.InputError(
            f"{path}: its name promises {jobs} jobs on {machines} machines with setups, "
            "but it holds another problem"
        )
    if problem.processing.mean() > _DOMINANT_MEAN:
        return "processing"
    return "setup" if problem.setup.mean() > _DOMINANT_MEAN else "balanced"

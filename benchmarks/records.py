"""Verify the saved schedules that are better than the best published in their folder's source."""

import argparse
import sys
from pathlib import Path

import check
import scoring

SAVED = Path(__file__).with_name("records.txt")
# By "folder/file": the value, and the sequences.
Records = dict[str, tuple[float, list[list[int]]]]


def load(path: Path) -> Records:
    """A line is: folder/file, the value, and each machine's 0-based jobs after a bar."""
    records = {}
    for line in path.read_text(encoding="utf-8").splitlines() if path.exists() else []:
        head, *machines = line.split("|")
        name, value = head.rsplit(maxsplit=1)
        records[name] = float(value), [list(map(int, jobs.split())) for jobs in machines]
    return records


def update(path: Path, folder: Path, runs: list[scoring.Run]) -> None:
    """Add the runs that beat both the published value and the saved one."""
    records = load(path)
    for run in runs:
        name = f"{folder.resolve().name}/{run.reference.file}"
        to_beat = records[name][0] if name in records else run.reference.value
        is_eligible = run.reference.kind == "best published" and not run.fault
        if is_eligible and run.sequences is not None and scoring.compare(run.value, to_beat) < 0:
            records[name] = run.value, run.sequences
    lines = [
        f"{name} {value:.15g}" + "".join("|" + " ".join(map(str, jobs)) for jobs in sequences)
        for name, (value, sequences) in sorted(records.items())
    ]
    path.write_text("".join(line + "\n" for line in lines), encoding="utf-8")


def verify(data: Path, name: str, claimed: float, sequences: list[list[int]]) -> str:
    folder, file = name.split("/", 1)
    reference = {row.file: row for row in scoring.read_references(data / folder)}[file]
    value = check.evaluate(check.load(data / name), sequences, reference.objective)
    if scoring.compare(value, claimed) != 0:
        raise check.CheckError(f"it scores {value:g}, not {claimed:g}")
    if scoring.compare(value, reference.value) >= 0:
        raise check.CheckError(f"{value:g} does not beat {reference.value:g}")
    return f"{value:g} against {reference.value:g}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds the benchmark folders")
    parser.add_argument("--records", type=Path, default=SAVED, metavar="PATH")
    options = parser.parse_args()
    records, failures = load(options.records), 0
    for name, record in records.items():
        try:
            print(f"{name}: {verify(options.data, name, *record)}")
        except (check.CheckError, OSError, KeyError) as error:
            print(f"FAILED {name}: {error}", file=sys.stderr)
            failures += 1
    print(f"{len(records) - failures} of {len(records)} verified")
    return 1 if failures or not records else 0


if __name__ == "__main__":
    sys.exit(main())

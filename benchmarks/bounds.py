"""How close the bound comes to the value on a folder of instances, and how soon."""

import argparse
import sys
from fnmatch import fnmatch
from pathlib import Path
from statistics import fmean

import check
import scoring
from run import positive

import upms


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="holds reference.csv and the files that it lists")
    add("--objective", help="default: that of reference.csv")
    add("--time-limit", type=float, default=10, metavar="S", help="default: 10")
    add("--threads", type=positive, default=2, metavar="N", help="default: 2")
    add("--match", default="*", metavar="GLOB", help="only these files of reference.csv")
    add("--every", type=positive, default=1, metavar="N", help="only each Nth of them")
    options = parser.parse_args()
    try:
        rows = scoring.read_references(options.folder)
    except (KeyError, OSError, ValueError) as error:
        parser.error(f"cannot read reference.csv: {error}")
    rows = [row for row in rows if fnmatch(row.file, options.match)][:: options.every]
    if not rows:
        parser.error(f"no file in reference.csv matches {options.match!r}")

    print(f"{'file':<26}{'value':>10}{'bound':>10}{'to bound %':>12}{'last rose s':>13}")
    gaps, is_beaten = [], False
    for row in rows:
        path, objective = options.folder / row.file, options.objective or row.objective
        result = upms.solve(
            upms.read(path), objective, time_limit=options.time_limit, threads=options.threads
        )
        sequences = [list(jobs) for jobs in result.schedule.sequences]
        value, bound = check.evaluate(check.load(path), sequences, objective), result.bound or 0
        gaps.append(100 * (value - bound) / value if value else 0)
        rose = next(seconds for seconds, _, then in result.history if (then or 0) >= bound)
        print(f"{row.file:<26}{value:>10g}{bound:>10g}{gaps[-1]:>12.2f}{rose:>13.2f}", flush=True)
        has_plan = objective == row.objective and row.kind != "lower bound"
        if scoring.compare(bound, min(value, row.value) if has_plan else value) > 0:
            print(f"FAILED {row.file}: a known schedule beats the bound", file=sys.stderr)
            is_beaten = True
    print(f"{len(gaps)} files: mean {fmean(gaps):.2f}%, worst {max(gaps):.2f}%, ", end="")
    print(f"{sum(gap < 1e-7 for gap in gaps)} proven")
    return int(is_beaten)


if __name__ == "__main__":
    sys.exit(main())

"""Race solvers on a folder of instances, check every schedule, and table the gaps."""

import argparse
import importlib.util
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from fnmatch import fnmatch
from functools import partial
from pathlib import Path

import check
import records
import scoring
from entrants import Command, EarliestDueDate, Entrant, PyJobShop, Task, Upms
from scoring import Reference, Run

import upms


def main() -> int:
    parser = _parser()
    options = parser.parse_args()
    try:
        references = scoring.read_references(options.folder)
        if options.csv:
            upms.io.check_output(options.csv, [options.folder / "reference.csv"])
    except KeyError as error:
        parser.error(f"reference.csv has no column {error}")
    except (OSError, ValueError) as error:
        parser.error(str(error))
    references = [row for row in references if fnmatch(row.file, options.match)]
    if not references:
        parser.error(f"no file in reference.csv matches {options.match!r}")
    if options.pyjobshop and importlib.util.find_spec("pyjobshop") is None:
        parser.error("--pyjobshop needs `pip install pyjobshop`")

    entrants = _entrants(options)
    names = [entrant.name for entrant in entrants]
    width = max(len(row.file) for row in references)
    if not options.quiet:
        print(scoring.file_header(names, width))
    runs = []
    for file_runs in _race(references, entrants, options):
        runs += file_runs
        if not options.quiet:
            print(scoring.file_row(file_runs, names, width), flush=True)
    print(("" if options.quiet else "\n") + scoring.summary(runs, names), flush=True)
    if options.csv:
        scoring.write_csv(runs, options.csv)
    if options.records:
        records.update(options.records, options.folder, runs)
    faulty = [run for run in runs if run.fault]
    for run in faulty:
        print(
            f"FAILED {run.reference.file}, {run.solver}, seed {run.seed}: {run.fault}",
            file=sys.stderr,
        )
    return 1 if faulty else 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="holds reference.csv and the files that it lists")
    add(
        "--solver",
        action="append",
        metavar="NAME",
        choices=upms.solvers.SOLVERS,
        help="default: auto",
    )
    add("--time-limit", type=float, metavar="S", help="default: upms chooses")
    add("--threads", type=positive, default=1, metavar="N", help="for each run; default: 1")
    add("--seeds", type=positive, default=1, metavar="N", help="run seeds 0 to N-1")
    add("--match", default="*", metavar="GLOB", help="only these files of reference.csv")
    add("--workers", type=positive, default=1, metavar="N", help="processes; default: 1")
    add("--csv", type=Path, metavar="PATH", help="save a row per run")
    add("--records", type=Path, metavar="PATH", help="keep schedules that beat the published")
    add("--quiet", action="store_true", help="print the summary only")
    add("--command", action="append", default=[], help="an outside program; see README.md")
    add("--pyjobshop", action="store_true", help="race PyJobShop too")
    add("--due-date", action="store_true", help="race earliest-due-date dispatch too")
    add("--peer-time-limit", type=float, metavar="S", help="default: --time-limit, or else 5")
    return parser


def positive(word: str) -> int:
    if not word.isdecimal() or int(word) < 1:
        raise argparse.ArgumentTypeError("must be a whole number, at least 1")
    return int(word)


def _entrants(options: argparse.Namespace) -> list[Entrant]:
    solvers = dict.fromkeys(options.solver or ["auto"])
    entrants: list[Entrant] = [Upms(name, options.time_limit) for name in solvers]
    limit = next(s for s in (options.peer_time_limit, options.time_limit, 5.0) if s is not None)
    for number, template in enumerate(options.command, start=1):
        name = f"command-{number}" if len(options.command) > 1 else "command"
        entrants.append(Command(name, template, limit))
    if options.pyjobshop:
        entrants.append(PyJobShop(limit))
    if options.due_date:
        entrants.append(EarliestDueDate())
    return entrants


def _race(
    references: list[Reference], entrants: list[Entrant], options: argparse.Namespace
) -> Iterator[list[Run]]:
    run_file = partial(_run_file, entrants=entrants, options=options)
    if options.workers == 1:
        yield from map(run_file, references)
    else:
        with ProcessPoolExecutor(options.workers) as pool:
            yield from pool.map(run_file, references)


def _run_file(
    reference: Reference, entrants: list[Entrant], options: argparse.Namespace
) -> list[Run]:
    path = options.folder / reference.file
    instance = None
    runs = []
    for entrant in entrants:
        for seed in range(options.seeds):
            run = Run(reference, entrant.name, seed)
            runs.append(run)
            try:
                instance = instance or check.load(path)
                fill(run, entrant, Task(path, instance, reference.objective, options.threads, seed))
            except (check.CheckError, ValueError, OSError) as error:
                run.fault = str(error)
    scoring.mark_faults(runs)
    return runs


def fill(run: Run, entrant: Entrant, task: Task) -> None:
    answer = entrant.run(task)
    run.seconds = answer.seconds
    if answer.sequences is None:
        return
    run.value = check.evaluate(task.instance, answer.sequences, task.objective, answer.times)
    # A record keeps no times.
    run.sequences = (
        None if task.instance.precedence or task.instance.resources else answer.sequences
    )
    run.bound, run.is_optimal = answer.bound, answer.is_optimal
    if answer.value is not None and scoring.compare(answer.value, run.value):
        run.fault = f"value {answer.value} was reported, but the schedule scores {run.value}"


if __name__ == "__main__":
    sys.exit(main())

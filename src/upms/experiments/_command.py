"""Reads the command line, and runs the experiments that it names."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from upms import _checks as checks
from upms._console import executors
from upms._console.streams import emit
from upms._files import prepare_folder
from upms.errors import InputError
from upms.experiments import _tables, cruz_chavez, rabadi, senthilkumar
from upms.experiments._design import Experiment, Settings, Table
from upms.experiments._files import save
from upms.experiments._runs import solve_all

EXPERIMENTS = [*senthilkumar.EXPERIMENTS, *cruz_chavez.EXPERIMENTS, *rabadi.EXPERIMENTS]
# Leaves room for the seeds that experiments derive from it.
_LARGEST_SEED = 2**32 - 1

app = Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)


@app.command(no_args_is_help=True, context_settings={"help_option_names": ["-h", "--help"]})
def rerun(
    name: Annotated[str, Argument(metavar="NAME", help="An experiment, `list` or `all`.")],
    seed: Annotated[int, Option(metavar="N", help="Seeds the instances and the solvers.")] = 0,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Save tables, figures and runs; a rerun resumes.")
    ] = None,
    workers: executors.Workers = None,
    cluster: executors.Cluster = None,
    data: Annotated[
        Path | None, Option(metavar="DIR", help="A folder of the public instance files.")
    ] = None,
    full: Annotated[
        bool, Option("--full", help="Run the paper's whole design, not a sample.")
    ] = False,
    published: Annotated[
        bool, Option("--published", help="Analyse the paper's printed results, not a new run.")
    ] = False,
) -> None:
    """Rerun a paper's experiment, and print its figures beside ours."""
    if name == "list":
        emit([_tables.as_text(_catalogue())])
        return
    chosen = _named(name)
    _require_options(chosen, {"data": data is not None, "published": published})
    checks.whole("--seed", seed, 0, _LARGEST_SEED)
    place = executors.open_executor(workers, cluster)
    if data is not None and not data.is_dir():
        raise InputError(f"{data}: --data needs a folder that exists")
    if out is not None:
        prepare_folder(out)
    with place as executor:
        for experiment in chosen:
            settings = Settings(
                partial(solve_all, executor=executor, folder=out and out / "runs"),
                seed,
                data if "data" in experiment.options else None,
                full and "full" in experiment.options,
                published and "published" in experiment.options,
            )
            outputs = experiment.run(settings)
            # Files first, as a pipe may close; and a full disk must not lose the printed tables.
            try:
                if out is not None:
                    save(outputs, out)
            finally:
                emit(_tables.as_text(table) for table in outputs if isinstance(table, Table))


def _named(name: str) -> list[Experiment]:
    known = {word: [each] for each in EXPERIMENTS for word in (each.name, *each.aliases)}
    known["all"] = EXPERIMENTS
    return known[checks.choice("experiment", name, [*known, "list"])]


def _require_options(chosen: list[Experiment], given: dict[str, bool]) -> None:
    """--full is never refused: an experiment without a sample always runs its whole design."""
    for option, is_given in given.items():
        if is_given and not any(option in each.options for each in chosen):
            takers = ", ".join(each.name for each in EXPERIMENTS if option in each.options)
            raise InputError(f"{chosen[0].name} does not take --{option}; these do: {takers}")


def _catalogue() -> Table:
    rows = [
        (
            ", ".join((each.name, *each.aliases)),
            " ".join(f"--{option}" for option in each.options),
            each.summary,
        )
        for each in EXPERIMENTS
    ]
    notes = ["`all` runs each in turn. Each also takes --seed, --out, --workers and --cluster."]
    return Table("list", "Experiments", ("name", "options", "reruns"), rows, notes)

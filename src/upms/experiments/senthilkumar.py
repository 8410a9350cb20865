"""Tables 3, 4 and 5 of Senthilkumar and Narayanan (2011)."""

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

import upms
from upms._checks import Floats
from upms.experiments import _senthilkumar_printed as printed
from upms.experiments._anova import SIGNIFICANCE, block_anova
from upms.experiments._design import Cell, Experiment, Figure, Outcome, Request, Settings, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZES = list(printed.MAKESPANS)
_ANNEALERS = ("SA1", "SA2", "SA3")
_OUR_INSTANCES = (
    "The paper's instances were not published. Ours have the same sizes and speeds 1 to m, with "
    "whole times from 10 to 100 on the slowest machine, so makespans differ row by row."
)


def _table3(settings: Settings) -> list[Table | Figure]:
    ours = _anneal(settings)
    auto = _solve(settings, [{"solver": "auto"}], "auto")
    rows: list[Sequence[Cell]] = [
        (*size, *values, best.value, "yes" if best.status == "optimal" else "no", *theirs)
        for (size, theirs), values, best in zip(
            printed.MAKESPANS.items(), ours.tolist(), auto, strict=True
        )
    ]
    paper = [f"paper {name}" for name in _ANNEALERS]
    excess = 100 * (ours / np.array([[best.value] for best in auto]) - 1)
    means = ", ".join(
        f"{name} {mean:.2f}%" for name, mean in zip(_ANNEALERS, excess.mean(axis=0), strict=True)
    )
    notes = [
        _OUR_INSTANCES,
        f"Mean excess over the optimum: {means}, best of three {excess.min(axis=1).mean():.2f}%.",
        f"auto is proven optimal on {sum(best.status == 'optimal' for best in auto)} "
        f"of {len(auto)}.",
    ]
    table = Table(
        "table3",
        "Senthilkumar and Narayanan, Table 3: makespans",
        ("machines", "jobs", *_ANNEALERS, "auto", "optimal", *paper),
        rows,
        notes,
        dict.fromkeys((*_ANNEALERS, "auto"), ".2f") | dict.fromkeys(paper, ".1f"),
    )
    return [table, Figure("table3", partial(_draw_excess, excess))]


def _anova(settings: Settings) -> list[Table | Figure]:
    values, origin = _makespans(settings)
    sources = block_anova(values)
    rows: list[Sequence[Cell]] = [
        (name, *source, *theirs)
        for (name, theirs), source in zip(printed.ANOVA.items(), sources, strict=True)
    ]
    p = sources[0].p
    verdict = "differ" if p is not None and p < SIGNIFICANCE else "do not differ"
    notes = [
        origin,
        "SS: sum of squares. MS: mean square. F crit: the least F that is significant.",
        f"At the {SIGNIFICANCE} level the algorithms {verdict}. The paper finds no difference.",
    ]
    table = Table(
        "anova",
        "Senthilkumar and Narayanan, Table 4: analysis of variance",
        ("source", "SS", "df", "MS", "F", "F crit", "p", "paper SS", "paper F", "paper F crit"),
        rows,
        notes,
        {"SS": ".6f", "MS": ".4f", "F": ".5f", "F crit": ".3f", "p": ".3f", "paper F crit": ".3f"},
    )
    return [table]


def _best_of_three(settings: Settings) -> list[Table | Figure]:
    values, origin = _makespans(settings)
    values = np.column_stack([values, values.min(axis=1)])
    # Equal makespans that were summed in another order may differ in the last digit.
    counts = np.isclose(values, values[:, -1:], rtol=1e-9, atol=0).sum(axis=0).tolist()
    names = (*_ANNEALERS, "best of three")
    notes = [origin]
    if settings.published:
        notes.append("The paper's count for SA2 does not follow from its printed makespans.")
    makespans = Table(
        "best-of-three",
        "Senthilkumar and Narayanan, Table 5: makespans",
        ("machines", "jobs", *names, "paper best"),
        [
            (*size, *row, min(printed.MAKESPANS[size]))
            for size, row in zip(_SIZES, values.tolist(), strict=True)
        ],
        formats=dict.fromkeys(names, ".2f") | {"paper best": ".1f"},
    )
    wins = Table(
        "best-of-three-counts",
        "Senthilkumar and Narayanan, Table 5: problems on which each is best",
        ("algorithm", "count", "%", "paper count", "paper %"),
        [
            (name, count, 100 * count / len(_SIZES), theirs, 100 * theirs / len(_SIZES))
            for name, count, theirs in zip(names, counts, printed.BEST_COUNTS, strict=True)
        ],
        notes,
        {"%": ".2f", "paper %": ".2f"},
    )
    return [makespans, wins]


def _makespans(settings: Settings) -> tuple[Floats, str]:
    """A row per problem and a column per annealer, with a note on where they come from."""
    if settings.published:
        return np.array(list(printed.MAKESPANS.values())), "Computed from the printed Table 3."
    return _anneal(settings), _OUR_INSTANCES


def _anneal(settings: Settings) -> Floats:
    outcomes = _solve(settings, [{"solver": name.lower()} for name in _ANNEALERS], "SA1-SA3")
    return np.reshape([outcome.value for outcome in outcomes], (len(_SIZES), len(_ANNEALERS)))


def _solve(settings: Settings, solvers: list[dict[str, Any]], label: str) -> list[Outcome]:
    """Each problem has a solver seed of its own, so that the blocks are independent."""
    requests = [
        Request(
            upms.generate("senthilkumar", jobs, machines, settings.seed),
            {"seed": settings.seed * len(_SIZES) + index, "time_limit": math.inf, **solver},
        )
        for index, (machines, jobs) in enumerate(_SIZES)
        for solver in solvers
    ]
    return settings.solve_all(requests, label)


def _draw_excess(excess: Floats, axes: "Axes") -> None:
    curves = dict(zip(_ANNEALERS, excess.T, strict=True)) | {"best of three": excess.min(axis=1)}
    for (name, values), style in zip(curves.items(), ("--", "-.", ":", "-"), strict=True):
        within = np.arange(len(values) + 1)
        limits = [values.min(), *np.sort(values)]
        axes.step([*limits, excess.max()], [*within, len(values)], style, where="post", label=name)
    axes.set_xlabel("makespan above the optimum (%)")
    axes.set_ylabel(f"problems within that excess, of {len(excess)}")
    axes.legend(loc="lower right")


EXPERIMENTS = [
    Experiment("table3", "Senthilkumar's Table 3: SA1 to SA3 on 63 sizes", _table3),
    Experiment(
        "anova", "Senthilkumar's Table 4: analysis of variance", _anova, ("table4",), ("published",)
    ),
    Experiment(
        "best-of-three",
        "Senthilkumar's Table 5: how often each is best",
        _best_of_three,
        ("table5",),
        ("published",),
    ),
]

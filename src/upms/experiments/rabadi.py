"""The experiments of Rabadi, Moraga and Al-Salem (2006), section 5."""

import math
from collections.abc import Sequence
from functools import partial
from statistics import fmean, median_low
from typing import TYPE_CHECKING, Any

import upms
from upms.experiments._design import Cell, Experiment, Figure, Outcome, Request, Settings, Table
from upms.experiments.rabadi_instances import DOMINANCES, PER_CASE, Case, Instances, Size, instances
from upms.experiments.rabadi_printed import TABLE_4, TABLE_5
from upms.solvers import MetaRaPS, tune_meta_raps

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Outcomes = dict[Case, list[Outcome]]
Means = dict[Case, float]

_MACHINES = sorted({m for m, _ in TABLE_5})
_JOBS = sorted({n for _, n in TABLE_5})
_TITLES = {
    "balanced": "balanced",
    "processing": "processing times dominant",
    "setup": "setup times dominant",
}
_TUNING_SAMPLE = [(2, 6), (4, 8), (2, 20), (6, 20), (4, 40), (12, 40), (8, 60), (12, 120)]


def small(settings: Settings) -> list[Table | Figure]:
    count = PER_CASE if settings.full else 2
    chosen = instances(settings, list(TABLE_4), count)
    exact = _solve(settings, chosen, "auto")
    meta_raps = _solve(settings, chosen, "meta-raps")
    partitioning = _solve(settings, chosen, "partitioning")

    def above_optimum(outcomes: Outcomes, case: Case) -> list[float]:
        pairs = zip(outcomes[case], exact[case], strict=True)
        return [_above(ours, best) for ours, best in pairs if best.status == "optimal"]

    rho = {case: above_optimum(partitioning, case) for case in exact}
    gaps = [gap for case in exact for gap in above_optimum(meta_raps, case)]
    unproven = sum(map(len, exact.values())) - len(gaps)
    notes = [
        f"Meta-RaPS reached {gaps.count(0)} of {len(gaps)} proven optima; the paper reports all.",
        *([f"{unproven} instances without a proven optimum are left out."] if unproven else []),
        *_design_notes(settings, chosen, count),
    ]
    means = {case: fmean(values) for case, values in rho.items() if values}
    title = "Table 4: the Partitioning Heuristic's mean % above the optimum"
    return [_beside_paper("metaraps-small", title, means, TABLE_4, notes)]


def large(settings: Settings) -> list[Table | Figure]:
    count = PER_CASE if settings.full else 1
    chosen = instances(settings, list(TABLE_5), count)
    meta_raps = _solve(settings, chosen, "meta-raps")
    partitioning = _solve(settings, chosen, "partitioning")
    deltas = {case: list(map(_above, partitioning[case], meta_raps[case])) for case in meta_raps}
    every = [delta for values in deltas.values() for delta in values]
    wins, losses = sum(delta > 0 for delta in every), sum(delta < 0 for delta in every)
    notes = [
        f"Meta-RaPS was better on {wins} instances, equal on {every.count(0)} and worse on "
        f"{losses}. The paper reports it better on all but 3 of 2,250, the small ones included.",
        *_design_notes(settings, chosen, count),
    ]
    delta = {case: fmean(values) for case, values in deltas.items()}
    makespan = {case: fmean(each.value for each in found) for case, found in meta_raps.items()}
    title = "Table 5: the Partitioning Heuristic's mean % above Meta-RaPS"
    drawings = [
        partial(_draw_by_machines, delta),
        *(partial(_draw_by_dominance, delta, machines) for machines in (4, 10)),
        *(partial(_draw_makespans, makespan, dominance) for dominance in DOMINANCES),
    ]
    return [
        _beside_paper("metaraps-large", title, delta, TABLE_5, notes),
        Table(
            "metaraps-makespans",
            "Figures 4 to 6: the mean makespan of Meta-RaPS",
            ("machines", "jobs", *DOMINANCES),
            [(m, n, *(makespan[m, n, each] for each in DOMINANCES)) for m, n in TABLE_5],
            formats=dict.fromkeys(DOMINANCES, ".1f"),
        ),
        *(Figure(f"metaraps-figure{i}", draw) for i, draw in enumerate(drawings, 1)),
    ]


def tuning(settings: Settings) -> list[Table | Figure]:
    sizes = [*TABLE_4, *TABLE_5] if settings.full else _TUNING_SAMPLE
    chosen = instances(settings, sizes, 2, ["balanced"])

    def makespans(label: str, trials: Sequence[tuple[upms.Problem, MetaRaPS]]) -> list[float]:
        requests = [Request(problem, _options(settings, solver)) for problem, solver in trials]
        return [outcome.value for outcome in settings.solve_all(requests, label)]

    found: dict[Size, list[Any]] = {}
    for (m, n, _), sources in chosen.by_case.items():
        solve = partial(makespans, f"{n} jobs on {m} machines")
        best = tune_meta_raps([source() for source in sources], makespans=solve)
        found[m, n] = [best.priority, best.restriction, best.improvement]
    medians = [
        (jobs, *map(median_low, zip(*(found[m, n] for m, n in found if n == jobs), strict=True)))
        for jobs in sorted({n for _, n in found})
    ]
    notes = [
        "The paper does not print the values that it found.",
        "Each size is tuned on up to two balanced instances.",
        chosen.origin,
    ]
    if not settings.full:
        every = len(TABLE_4) + len(TABLE_5)
        notes.append(f"This is a sample of {len(sizes)} sizes; --full tunes all {every}.")
    columns = "jobs", "%p", "%r", "%i"
    rows = [(*size, *values) for size, values in found.items()]
    title = "Meta-RaPS's parameters, by the procedure of section 5.1"
    return [
        Table("metaraps-tuning", title, ("machines", *columns), rows, notes),
        Table("metaraps-tuning-medians", "Their medians by number of jobs", columns, medians),
    ]


def _options(settings: Settings, solver: str | MetaRaPS) -> dict[str, Any]:
    return {"solver": solver, "seed": settings.seed, "time_limit": math.inf}


def _solve(settings: Settings, chosen: Instances, solver: str) -> Outcomes:
    options = _options(settings, solver)
    requests = [Request(each, options) for sources in chosen.by_case.values() for each in sources]
    outcomes = iter(settings.solve_all(requests, solver))
    return {case: [next(outcomes) for _ in sources] for case, sources in chosen.by_case.items()}


def _above(outcome: Outcome, base: Outcome) -> float:
    if outcome.value == base.value:
        return 0
    return 100 * (outcome.value / base.value - 1) if base.value else math.inf


def _design_notes(settings: Settings, chosen: Instances, count: int) -> list[str]:
    sample = f"This is a sample of {count} per case; --full runs the paper's {PER_CASE}."
    return [chosen.origin] if settings.full else [chosen.origin, sample]


def _beside_paper(
    name: str,
    title: str,
    ours: Means,
    printed: dict[Size, tuple[float, float, float]],
    notes: list[str],
) -> Table:
    columns = [column for each in DOMINANCES for column in (each, f"{each} (paper)")]
    rows: list[list[Cell]] = []
    for (m, n), theirs in printed.items():
        rows.append([m, n])
        for dominance, value in zip(DOMINANCES, theirs, strict=True):
            rows[-1] += [ours.get((m, n, dominance)), value]
    formats = dict.fromkeys(columns, ".2f")
    return Table(name, title, ("machines", "jobs", *columns), rows, notes, formats)


def _draw_by_machines(delta: Means, axes: "Axes") -> None:
    for m in _MACHINES:
        _draw_delta(axes, delta, m, "processing", f"{m} machines")
    _label_deltas(axes, _TITLES["processing"].capitalize())


def _draw_by_dominance(delta: Means, machines: int, axes: "Axes") -> None:
    for dominance in DOMINANCES:
        _draw_delta(axes, delta, machines, dominance, dominance)
    _label_deltas(axes, f"{machines} machines")


def _draw_delta(axes: "Axes", delta: Means, m: int, dominance: str, label: str) -> None:
    (line,) = axes.plot(_JOBS, [delta[m, n, dominance] for n in _JOBS], "o-", label=label)
    printed = [TABLE_5[m, n][DOMINANCES.index(dominance)] for n in _JOBS]
    axes.plot(_JOBS, printed, ":", color=line.get_color())


def _label_deltas(axes: "Axes", title: str) -> None:
    axes.plot([], [], ":", color="grey", label="the paper's")
    axes.set(title=title, xlabel="jobs", ylabel="Partitioning above Meta-RaPS (%)", xticks=_JOBS)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _draw_makespans(makespan: Means, dominance: str, axes: "Axes") -> None:
    for n in reversed(_JOBS):
        values = [makespan[m, n, dominance] for m in _MACHINES]
        axes.plot(_MACHINES, values, "o-", label=f"{n} jobs")
    title = _TITLES[dominance].capitalize()
    axes.set(title=title, xlabel="machines", ylabel="mean makespan of Meta-RaPS", xticks=_MACHINES)
    axes.set_ylim(bottom=0)
    axes.legend(frameon=False)


_OPTIONS = "data", "full"
EXPERIMENTS = [
    Experiment("metaraps-small", "Rabadi et al., Table 4", small, options=_OPTIONS),
    Experiment("metaraps-large", "Rabadi et al., Table 5, Figures 1-6", large, options=_OPTIONS),
    Experiment("metaraps-tuning", "Rabadi et al., the parameter search", tuning, options=_OPTIONS),
]

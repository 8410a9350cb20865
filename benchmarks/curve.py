"""Plot quality against time from the CSV files of run.py: a point for each solver in each file."""

import argparse
import csv
from collections import defaultdict
from pathlib import Path
from statistics import fmean


def points(paths: list[Path]) -> dict[str, list[tuple[float, float]]]:
    """By solver: the longest run's seconds and the mean gap, on the instances that all solved."""
    gaps, seconds = defaultdict(dict), defaultdict(float)
    for path in paths:
        with path.open(newline="", encoding="utf-8") as file:
            for row in csv.DictReader(file):
                if row["gap"]:
                    key = row["solver"], path
                    gaps[key].setdefault(row["file"], []).append(float(row["gap"]))
                    seconds[key] = max(seconds[key], float(row["seconds"]))
    common = set.intersection(*map(set, gaps.values()))
    lines = defaultdict(list)
    for key, by_file in gaps.items():
        lines[key[0]].append((seconds[key], fmean(fmean(by_file[name]) for name in common)))
    return {solver: sorted(line) for solver, line in lines.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("csv", nargs="+", type=Path)
    parser.add_argument("--out", type=Path, required=True, help="a .png, .svg or .pdf")
    parser.add_argument("--command-name", default="command", help="the label of --command's runs")
    options = parser.parse_args()
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for solver, line in points(options.csv).items():
        label = options.command_name if solver == "command" else solver
        axes.plot(*zip(*line, strict=True), "o-", label=label)
        print(label, *(f"{seconds:.3g} s: {gap:+.2f}%" for seconds, gap in line), sep="  ")
    axes.axhline(0, color="grey", linewidth=0.8)
    axes.set(xscale="log", xlabel="seconds", ylabel="mean gap to the best published, %")
    axes.set_yscale("symlog", linthresh=5)
    ticks = [-2, 0, 2, 5, 10, 20, 50, 100]
    axes.set_yticks(ticks, labels=map(str, ticks))
    gaps = [gap for line in axes.lines for gap in line.get_ydata()]
    axes.set_ylim(min(gaps) - 1, 1.5 * max(gaps))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(options.out, dpi=110)


if __name__ == "__main__":
    main()

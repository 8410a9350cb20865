import csv

import numpy as np
import pytest
from support.shared import SHARED, needs_shared

from upms.experiments import _senthilkumar_printed as printed
from upms.experiments._anova import block_anova
from upms.experiments._design import Settings
from upms.experiments._runs import solve_all
from upms.experiments.senthilkumar import EXPERIMENTS

RUNS = {experiment.name: experiment.run for experiment in EXPERIMENTS}


def rerun(name, **options):
    return RUNS[name](Settings(solve_all, **options))


def column(table, name):
    return [row[table.columns.index(name)] for row in table.rows]


@needs_shared
def test_the_embedded_table_is_the_printed_one():
    text = (SHARED / "papers/senthilkumar-narayanan-table3.csv").read_text()
    rows = [tuple(map(float, row)) for row in csv.reader(text.splitlines()[1:])]
    assert [(*size, *values) for size, values in printed.MAKESPANS.items()] == rows


def test_anova_of_the_printed_table():
    (table,) = rerun("anova", published=True)
    assert column(table, "SS")[:3] == pytest.approx([0.046667, 2178217.79, 120.3333], rel=1e-5)
    assert column(table, "SS")[3] == pytest.approx(sum(column(table, "SS")[:3]))
    assert column(table, "df") == [2, 62, 124, 188]
    assert column(table, "F")[:2] == pytest.approx([0.02404, 36203.07], rel=2e-4)
    # With two degrees of freedom above the line, the F distribution has a closed form.
    assert column(table, "p")[0] == pytest.approx((1 + column(table, "F")[0] / 62) ** -62)
    assert column(table, "F crit")[0] == pytest.approx(62 * (0.05 ** (-1 / 62) - 1))


def test_anova_without_noise_has_no_ratio():
    assert block_anova(np.array([[1.0, 1.0], [3.0, 3.0]]))[0].ratio is None


def test_best_counts_of_the_printed_table():
    _, counts = rerun("best-of-three", published=True)
    assert column(counts, "count") == [49, 51, 49, 63]
    assert column(counts, "paper count") == [49, 55, 49, 63]


@pytest.mark.parametrize("seed", range(5))
def test_table_3_proves_all_63_optima(seed):
    table, _ = rerun("table3", seed=seed)
    assert column(table, "optimal") == ["yes"] * 63


def test_tables_3_and_5_share_one_run_and_nothing_beats_a_proof():
    table, _ = rerun("table3", seed=5)
    fifth, _ = rerun("best-of-three", seed=5)
    assert [row[:2] for row in table.rows] == [(m, n) for m in (2, 3, 4) for n in range(5, 26)]
    assert [row[:5] for row in table.rows] == [row[:5] for row in fifth.rows]
    excess = np.subtract(column(fifth, "best of three"), column(table, "auto"))
    assert excess.min() > -1e-9
    assert column(rerun("best-of-three", seed=6)[0], "SA1") != column(table, "SA1")

"""The designs and sums of the three experiments, on made-up outcomes."""

import pytest

import upms
from upms.experiments import rabadi
from upms.experiments._design import Figure, Outcome, Settings
from upms.experiments.rabadi_instances import instances

VALUES = {"auto": 200, "meta-raps": 200, "partitioning": 210}


def made_up(requests, label):
    return [Outcome(VALUES[each.options["solver"]], None, "optimal", 0) for each in requests]


def write_instance(path, time, setup, jobs=6):
    path.parent.mkdir(exist_ok=True)
    rows = [f"{time} {time}"] * jobs + [" ".join([str(setup)] * jobs)] * (2 * jobs)
    path.write_text("\n".join(["2", str(jobs), *rows]))


def test_small_has_15_instances_for_each_cell_of_table_4():
    (table,) = rabadi.small(Settings(made_up, full=True))
    assert table.rows[0] == pytest.approx([2, 6, 5, 3.70, 5, 1.69, 5, 1.97])
    assert "reached 315 of 315" in table.notes[0]
    assert not any("sample" in note for note in table.notes)


def test_small_counts_only_proven_optima():
    def one_proof(requests, label):
        first, *others = made_up(requests, label)
        return [first, *(Outcome(each.value + 1, None, "feasible", 0) for each in others)]

    (table,) = rabadi.small(Settings(one_proof))
    assert table.rows[0][2::2] == [pytest.approx(5), None, None]
    assert "reached 1 of 1" in table.notes[0]
    assert "41 instances without a proven optimum" in table.notes[1]
    assert "sample" in table.notes[-1]


def test_large_has_the_papers_1620_instances():
    table, makespans, *_ = rabadi.large(Settings(made_up, full=True))
    assert table.rows[-1] == pytest.approx([12, 120, 5, 10.19, 5, 3.60, 5, 3.59])
    assert "better on 1620 instances, equal on 0 and worse on 0" in table.notes[0]
    assert makespans.rows[0] == (2, 20, 200, 200, 200)


def test_large_draws_six_figures():
    canvas = pytest.importorskip("matplotlib.figure").Figure()
    figures = [each for each in rabadi.large(Settings(made_up)) if isinstance(each, Figure)]
    panels = canvas.subplots(6)
    for figure, axes in zip(figures, panels, strict=True):
        figure.draw(axes)
    ours, theirs = panels[1].lines[:2]
    assert list(ours.get_ydata()) == pytest.approx([5] * 6)
    assert list(theirs.get_ydata()) == [6.76, 5.59, 3.74, 2.68, 3.23, 3.05]
    assert list(panels[5].lines[0].get_ydata()) == [200] * 6


def test_tuning_reports_the_best_values_of_each_size():
    def best_at_the_machine_count(requests, label):
        pairs = [(each.options["solver"], each.problem.n_machines) for each in requests]
        return [Outcome(9 + abs(s.restriction - 5 * m), None, "feasible", 0) for s, m in pairs]

    table, medians = rabadi.tuning(Settings(best_at_the_machine_count))
    assert table.rows[-1] == (12, 120, 0, 60, 80)
    assert (40, 0, 20, 80) in medians.rows


def test_drawn_instances_all_differ():
    chosen = [instances(Settings(made_up, seed), [(2, 6)], 15) for seed in (0, 1)]
    problems = [draw() for each in chosen for case in each.by_case.values() for draw in case]
    assert len({(each.processing - each.processing.min()).tobytes() for each in problems}) == 90


def test_files_are_told_apart_by_their_times(tmp_path):
    write_instance(tmp_path / "a" / "6on2Rp50Rs50_1.dat", 150, 70)
    write_instance(tmp_path / "b" / "6on2Rp50Rs50_1.dat", 60, 150)
    chosen = instances(Settings(made_up, data=tmp_path), [(2, 6)], 3)
    assert [read().processing[0, 0] for read in chosen.by_case[2, 6, "processing"]] == [150]
    assert [read().processing[0, 0] for read in chosen.by_case[2, 6, "setup"]] == [60]
    assert chosen.origin.startswith("2 of 5 instances are read")


def test_a_wrong_folder_or_file_is_named(tmp_path):
    settings = Settings(made_up, data=tmp_path)
    with pytest.raises(upms.InputError, match="no file here"):
        rabadi.small(settings)
    write_instance(tmp_path / "7on2Rp50Rs50_1.dat", 60, 60)
    with pytest.raises(upms.InputError, match=r"7on2Rp50Rs50_1\.dat: its name promises 7 jobs"):
        rabadi.small(settings)

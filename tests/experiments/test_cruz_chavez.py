import pytest
from support.files import RABADI

import upms
from upms.experiments._design import Outcome, Settings
from upms.experiments.cruz_chavez import EXPERIMENTS

QUALITY, TIME = EXPERIMENTS
SECONDS = {"ilp": 4.0, "slot-sa": 1.0, "assignment": 0.5}


def pretend(requests, label):
    """The optimum is 1000, and every other annealing run ends 2 above it."""
    return [
        Outcome(1000 + 2 * (request.options["seed"] % 2), None, "feasible", SECONDS[label])
        for request in requests
    ]


def test_quality_summarizes_thirty_runs_beside_the_paper():
    (table,) = QUALITY.run(Settings(pretend))
    deviation = (30 / 29) ** 0.5
    assert len(table.rows) == 5
    assert table.rows[0][1:8] == pytest.approx([1000, 1000, 1002, deviation, 0.1, 62646, 62659])
    assert any("not the paper's" in note for note in table.notes)


def test_time_gives_the_saving_over_simplex():
    (table,) = TIME.run(Settings(pretend))
    assert table.rows[4][1:] == [4.0, 1.0, 75.0, 0.5, 90.0, 2.97, 96.70]


def test_data_prefers_the_processing_dominant_file_and_drops_setups(tmp_path):
    for folder in ("balanced", "processing"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "60on4Rp50Rs50_1.dat").write_text(RABADI)
    problems = []

    def record(requests, label):
        problems.append(requests[0].problem)
        return pretend(requests, label)

    (table,) = QUALITY.run(Settings(record, data=tmp_path))
    assert [row[0] for row in table.rows[:2]] == ["processing/60on4Rp50Rs50_1", "drawn 2"]
    assert (problems[0].n_jobs, problems[0].setup) == (3, None)


def test_a_folder_without_the_files_is_refused(tmp_path):
    with pytest.raises(upms.InputError, match="holds none of"):
        QUALITY.run(Settings(pretend, data=tmp_path))

import numpy as np
import pytest
from support.command import run

import upms

WORDS = ["generate", "vallada-ruiz", "--jobs", 6, "--machines", 2, "--seed", 3, "--max-setup", 9]


def test_prints_or_saves_what_the_function_gives(tmp_path):
    (tmp_path / "printed.json").write_text(run(*WORDS).stdout)
    assert run(*WORDS, "--out", tmp_path / "saved.json.gz").stdout == ""
    expected = upms.generate("vallada-ruiz", 6, 2, 3, max_setup=9)
    for name in "printed.json", "saved.json.gz":
        problem = upms.read(tmp_path / name)
        assert np.array_equal(problem.processing, expected.processing)
        assert np.array_equal(problem.setup, expected.setup)


@pytest.mark.parametrize(("name", "cause"), [("a.csv", "ends in"), ("no/a.json", "not exist")])
def test_a_bad_output_is_refused(tmp_path, name, cause):
    done = run(*WORDS, "--out", tmp_path / name)
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert cause in done.stderr

import numpy as np
import pytest
from scipy.stats import chisquare

import upms


def assert_uniform(times, least, greatest):
    values, counts = np.unique(times, return_counts=True)
    assert values.tolist() == list(range(least, greatest + 1))
    assert chisquare(counts).pvalue > 1e-4


def test_senthilkumar_has_speeds_from_one_to_m():
    problem = upms.generate("senthilkumar", 3000, 4)
    assert problem.speeds.tolist() == [1, 2, 3, 4]
    assert_uniform(problem.processing, 10, 100)


def test_cruz_chavez_has_no_setups():
    problem = upms.generate("cruz-chavez", 300, 4)
    assert (problem.processing.shape, problem.setup) == ((300, 4), None)
    assert_uniform(problem.processing, 125, 175)


@pytest.mark.parametrize(
    ("kind", "times", "setups"),
    [
        ("rabadi-balanced", (50, 100), (50, 100)),
        ("rabadi-processing", (125, 175), (50, 100)),
        ("rabadi-setup", (50, 100), (125, 175)),
    ],
)
def test_rabadi(kind, times, setups):
    problem = upms.generate(kind, 120, 12)
    assert problem.setup.shape == (12, 120, 120)
    assert_uniform(problem.processing, *times)
    assert_uniform(problem.setup, *setups)
    assert_uniform(problem.first_setup, *setups)


@pytest.mark.parametrize(("max_setup", "greatest"), [(None, 99), (9, 9), (124, 124)])
def test_vallada_ruiz(max_setup, greatest):
    problem = upms.generate("vallada-ruiz", 100, 20, max_setup=max_setup)
    assert problem.first_setup is None
    assert_uniform(problem.processing, 1, 100)
    assert_uniform(problem.setup[:, ~np.eye(100, dtype=bool)], 1, greatest)


def test_a_seed_names_one_problem_for_good():
    assert upms.generate("rabadi-setup", 2, 2).processing.tolist() == [[68, 59], [69, 71]]
    assert upms.generate("rabadi-setup", 2, 2, 1).processing.tolist() != [[68, 59], [69, 71]]


@pytest.mark.parametrize("kind", ["senthilkumar", "cruz-chavez", "rabadi-setup", "vallada-ruiz"])
def test_no_jobs(kind):
    assert upms.solve(upms.generate(kind, 0, 2)).value == 0


@pytest.mark.parametrize(
    ("arguments", "max_setup", "cause"),
    [
        (("valada-ruiz", 5, 2), None, "Did you mean 'vallada-ruiz'"),
        (("cruz-chavez", -1, 2), None, "jobs"),
        (("cruz-chavez", 5, 0), None, "machines"),
        (("cruz-chavez", 5, 2, -1), None, "seed"),
        (("cruz-chavez", 5, 2), 9, "max_setup is for"),
        (("vallada-ruiz", 5, 2), 0, "max_setup"),
        (("vallada-ruiz", 100_000, 20), None, "the most is"),
    ],
)
def test_bad_arguments_are_named(arguments, max_setup, cause):
    with pytest.raises(upms.InputError, match=cause):
        upms.generate(*arguments, max_setup=max_setup)

import math
import threading
from dataclasses import replace

import numpy as np
import pytest

from upms.solvers import _highs
from upms.solvers._highs import Model, optimize, safe_bound

# Minimize 3x + 4y with 2x + 4y >= 5.
COVER = Model(
    cost=np.array([3.0, 4.0]),
    lower=np.zeros(2),
    upper=np.full(2, math.inf),
    row_lower=np.array([5.0]),
    row_upper=np.array([math.inf]),
    starts=np.array([0, 1, 2]),
    indices=np.array([0, 0]),
    values=np.array([2.0, 4.0]),
)
BY_ROWS = replace(COVER, starts=np.array([0, 2]), indices=np.array([0, 1]), by_rows=True)


@pytest.fixture(params=["thread", "process"])
def either_worker(request, monkeypatch):
    if request.param == "process":
        monkeypatch.setattr(_highs, "_MOST_THREAD_ENTRIES", 0)


def market_split():
    """A small model that branch and bound cannot finish."""
    weights = np.random.default_rng(0).integers(1, 100, (6, 50)) * 1.0
    half = weights.sum(axis=1) // 2
    columns = np.ones(50), np.zeros(50), np.ones(50)
    matrix = np.arange(7) * 50, np.tile(np.arange(50), 6), weights.ravel()
    return Model(*columns, half, half, *matrix, np.ones(50, bool), by_rows=True)


@pytest.mark.parametrize("model", [COVER, BY_ROWS])
def test_an_lp_gives_solution_and_duals_silently(model, capfd):
    answer = optimize(model, lambda: True)
    assert (answer.status, answer.bound) == ("optimal", pytest.approx(5))
    assert answer.solution == pytest.approx([0, 1.25])
    assert answer.duals == pytest.approx([1])
    assert capfd.readouterr() == ("", "")


def test_a_mip_gives_its_bound(either_worker):
    answer = optimize(replace(COVER, integer=np.ones(2, bool)), lambda: True)
    assert (answer.status, answer.bound) == ("optimal", pytest.approx(7))
    assert answer.solution == pytest.approx([1, 1])


def test_an_infeasible_model_gives_no_bound():
    answer = optimize(replace(COVER, upper=np.zeros(2)), lambda: True)
    assert (answer.status, answer.bound) == ("infeasible", -math.inf)


def test_a_cancel_keeps_the_bound(either_worker):
    news = []
    answer = optimize(market_split(), lambda: not news or news[-1].bound <= 0, on_news=news.append)
    assert answer.status == "stopped"
    assert 0 < answer.bound < 50


def test_ctrl_c_ends_the_thread(either_worker):
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        optimize(market_split(), lambda: True, on_news=interrupt)
    for thread in threading.enumerate():
        if thread.name == "upms-highs":
            thread.join(30)
            assert not thread.is_alive()


def test_a_wrong_option_is_not_ignored(either_worker):
    with pytest.raises(RuntimeError, match="no_such"):
        optimize(market_split(), lambda: True, options={"no_such": 1})


def test_noise_does_not_lift_a_bound_to_the_next_whole_number():
    assert safe_bound(390.00001, 400, whole=True) == safe_bound(389.2, 400, whole=True) == 390

from math import inf, pi

import numpy as np
import pytest

from upms._core.model.grid import common_step


@pytest.mark.parametrize(
    ("arrays", "step"),
    [
        ([[30, 45], [0, inf, 60]], 15),
        ([[0.1 * 3, 0.3, 0.7]], 0.1),
        ([[1 / 3], [0.5]], 1 / 6),
        ([[2e-12, 3e-12]], 1e-12),
        ([[0, 0]], 1),
        ([[1, pi, 2**0.5, 3**0.5]], 0),
    ],
)
def test_common_step(arrays, step):
    found = common_step([np.array(values, dtype=float) for values in arrays])
    assert found == pytest.approx(step, rel=1e-12, abs=0)

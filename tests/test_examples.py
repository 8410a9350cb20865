from datetime import datetime, timedelta

import pytest
from support.files import EXAMPLES

import upms


def test_the_paint_shop_reads_as_its_sheets_say():
    problem = upms.read(EXAMPLES / "paint-shop.xlsx", unit="h")
    display = problem.display
    assert problem.n_jobs == 26
    assert problem.machines == ("Line 1", "Line 2", "Line 3", "Hand booth")
    assert display.origin == datetime(2027, 3, 15, 6)
    assert display.origin + timedelta(hours=problem.due.max()) == datetime(2027, 3, 16, 14)
    assert problem.breaks[2] == ((4, 6), (16, 24))
    black, cream = map(display.families.index, ("Black", "Cream"))
    assert problem.setup[..., black, cream] == pytest.approx(1.5)
    assert list(display.columns) == ["Note"]

import importlib.util
import subprocess
import sys

import pytest
from support.shared import ROOT

FOLDER = ROOT / "benchmarks"


def test_dispatch_takes_jobs_by_due_date_to_the_machine_that_ends_them_first(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    shops = importlib.import_module("shops")
    instance = shops.Instance([[2, 3], [4, None], [1, 2]], due=[5, 1, 9], breaks=[[], [(3, 9)]])
    assert shops.earliest_due_date(instance) == [[1, 2], [0]]


@pytest.mark.skipif(importlib.util.find_spec("pyjobshop") is None, reason="needs pyjobshop")
def test_pyjobshop_proves_the_same_tardiness_as_upms():
    words = [sys.executable, FOLDER / "shop_race.py", "6", "--seeds", "3"]
    done = subprocess.run(words, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    values_and_bounds = [line.split()[4:6] for line in done.stdout.splitlines()[1:]]
    assert len(values_and_bounds) == 6
    assert values_and_bounds[0::2] == values_and_bounds[1::2]
    assert all(value == bound != "0" for value, bound in values_and_bounds)

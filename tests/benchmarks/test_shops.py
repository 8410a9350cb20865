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


def test_the_checker_holds_a_plan_to_deadlines_forbidden_changes_and_unbroken_jobs(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    check = importlib.import_module("check")
    rules = {"setup": [[0, 1], [None, 0]], "shifts": [[(0, 8)]], "shift_period": 10}
    shop = check.Instance([[4], [5]], can_pause=[True, False], **rules)
    assert check.evaluate(shop, [[0, 1]], "makespan") == 15
    with pytest.raises(check.CheckError, match="job 0 cannot run"):
        check.evaluate(shop, [[1, 0]], "makespan")
    shop.deadline = [None, 14]
    with pytest.raises(check.CheckError, match="job 1 ends after its deadline"):
        check.evaluate(shop, [[0, 1]], "makespan")


@pytest.mark.skipif(importlib.util.find_spec("pyjobshop") is None, reason="needs pyjobshop")
@pytest.mark.parametrize("kind", [[], ["--rules"]])
def test_pyjobshop_proves_the_same_tardiness_as_upms(kind):
    words = [sys.executable, FOLDER / "shop_race.py", "6", "--seeds", "3", *kind]
    done = subprocess.run(words, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    values_and_bounds = [line.split()[4:6] for line in done.stdout.splitlines()[1:]]
    assert len(values_and_bounds) == 6
    assert values_and_bounds[0::2] == values_and_bounds[1::2]
    assert all(value == bound != "0" for value, bound in values_and_bounds)

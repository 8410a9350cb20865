from support.command import run

import upms


def test_version():
    assert run("--version").stdout == f"upms {upms.__version__}\n"


def test_solvers_lists_each_with_a_summary():
    rows = [line.split(maxsplit=1) for line in run("solvers").stdout.splitlines()]
    assert [name for name, _summary in rows] == list(upms.solvers.SOLVERS)

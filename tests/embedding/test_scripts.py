import runpy

import pytest
from support.files import EXAMPLES


def run(name, capsys):
    """What the example prints, by the label before each line's colon."""
    runpy.run_path(str(EXAMPLES / "embedding" / name))
    return dict(line.split(": ") for line in capsys.readouterr().out.splitlines())


def test_the_genetic_algorithm_gains_at_each_stage(capsys):
    pytest.importorskip("deap")
    random, descended, evolved = map(float, run("genetic_algorithm.py", capsys).values())
    assert random > descended > evolved


def test_differential_evolution_beats_random_keys(capsys):
    random, evolved, descended = map(float, run("differential_evolution.py", capsys).values())
    assert random > evolved >= descended


def test_optuna_tells_settings_apart(capsys):
    pytest.importorskip("optuna")
    printed = run("tune_with_optuna.py", capsys)
    assert float(printed["best trial"]) < float(printed["worst trial"])
    assert 0 <= int(printed["priority"]) <= 100


def test_four_machines_are_needed(capsys):
    printed = run("how_many_machines.py", capsys)
    assert list(printed) == ["1", "2", "3", "buy 4"]
    assert printed["3"].startswith("too few")

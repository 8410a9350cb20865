"""An extension compiled against the header of release 0.1.0 needs no rebuild."""

from pathlib import Path

import pytest
from released import cases
from support.extension import compiled

import upms


def test_each_function_does_what_it_did(tmp_path):
    source = Path(__file__).with_name("every_function.pyx")
    extension = compiled(source, cases.DATA / "capi.pxd", tmp_path)
    evaluator = upms.Evaluator(upms.Problem([1, 2, 4, 8], machines=2), [[0, 1], [2, 3]])
    assert extension.tour(evaluator) == (1, 13, (1, 2), 3, -5, 8)
    assert evaluator.snapshot().sequences == [[1], [2, 3, 0]]
    with pytest.raises(upms.InputError):
        extension.tour(upms.Evaluator(upms.Problem([1], machines=1), [[0]]))
    with pytest.raises(TypeError):
        extension.tour(None)

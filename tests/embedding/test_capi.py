from pathlib import Path

import pytest
from support.extension import compiled

import upms


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    header = Path(upms.__file__).with_name("capi.pxd")
    source = Path(__file__).with_name("outside.pyx")
    return compiled(source, header, tmp_path_factory.mktemp("outside"))


@pytest.fixture
def evaluator():
    return upms.Evaluator(upms.Problem([1, 2, 3, 4], machines=2), [[0, 1, 2, 3], []])


def test_an_extension_searches_without_the_gil(outside, evaluator):
    assert outside.drain(evaluator, 4, 1) == 6
    assert evaluator.snapshot().sequences == [[3], [0, 1, 2]]
    assert outside.probe(evaluator, 0, 3) == (3, 9, 6)
    assert outside.probe(evaluator, 2, 3) == (1, 7, 6)


def test_its_mistakes_are_raised(outside, evaluator):
    with pytest.raises(upms.InputError, match="job is 4"):
        outside.drain(evaluator, 5, 1)
    assert evaluator.value == 6
    with pytest.raises(TypeError, match="must be a upms.Evaluator, not NoneType"):
        outside.drain(None, 4, 1)

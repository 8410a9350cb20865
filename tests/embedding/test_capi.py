import importlib.util
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import upms

BUILD = """
import sys
from Cython.Build import cythonize
from setuptools import setup
modules = cythonize("outside.pyx", include_path=[sys.argv[1]], language_level=3)
setup(ext_modules=modules, script_args=["build_ext", "--inplace"])
"""


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    """Compiled against a copy of the installed header, so it cannot lean on any other."""
    pytest.importorskip("Cython")
    pytest.importorskip("setuptools")
    folder, headers = tmp_path_factory.mktemp("outside"), tmp_path_factory.mktemp("headers")
    (headers / "upms").mkdir()
    (headers / "upms/__init__.py").touch()
    shutil.copy(Path(upms.__file__).with_name("capi.pxd"), headers / "upms")
    shutil.copy(Path(__file__).with_name("outside.pyx"), folder)
    subprocess.run([sys.executable, "-c", BUILD, headers], cwd=folder, check=True)
    [library] = [path for path in folder.iterdir() if path.suffix in (".so", ".pyd")]
    spec = importlib.util.spec_from_file_location("outside", library)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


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

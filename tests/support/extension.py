"""Compiles an extension as a user of upms would."""

import importlib.util
import shutil
import subprocess
import sys

import pytest

BUILD = """
import sys
from Cython.Build import cythonize
from setuptools import setup
modules = cythonize(sys.argv[1], include_path=[sys.argv[2]], language_level=3)
setup(ext_modules=modules, script_args=["build_ext", "--inplace"])
"""


def compiled(source, header, scratch):
    """The module, built against a copy of the header, so that it cannot lean on any other."""
    pytest.importorskip("Cython")
    pytest.importorskip("setuptools")
    folder, headers = scratch / "source", scratch / "headers"
    folder.mkdir()
    (headers / "upms").mkdir(parents=True)
    (headers / "upms/__init__.py").touch()
    shutil.copy(header, headers / "upms")
    shutil.copy(source, folder)
    subprocess.run([sys.executable, "-c", BUILD, source.name, headers], cwd=folder, check=True)
    [library] = [path for path in folder.iterdir() if path.suffix in (".so", ".pyd")]
    spec = importlib.util.spec_from_file_location(source.stem, library)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module

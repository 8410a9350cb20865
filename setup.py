"""Compiles every .pyx under src/upms/_core. The rest of the build is in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CORE = Path("src/upms/_core")
# One copy of Cython's memoryview code for all modules cuts build time and wheel size.
SHARED = "upms._core._cyutility"
CORES = os.cpu_count() or 1
FLAGS = ["/O2"] if sys.platform == "win32" else ["-O3", "-g0"]

extensions = [Extension(SHARED, [str(CORE / "_cyutility.c")], extra_compile_args=FLAGS)]
for source in sorted(CORE.rglob("*.pyx")):
    name = ".".join(source.relative_to("src").with_suffix("").parts)
    extensions.append(Extension(name, [str(source)], extra_compile_args=FLAGS))

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        include_path=["src"],
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "initializedcheck": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build_ext": {"parallel": CORES}},
)

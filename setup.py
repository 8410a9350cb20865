"""Compiles every .pyx under src/upms/_core. The rest of the build is in pyproject.toml.

UPMS_SANITIZE=1 builds with bounds checks, AddressSanitizer and UBSan: see .ci/sanitize.
"""

import multiprocessing
import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CORE = Path("src/upms/_core")
# One copy of Cython's memoryview code for all modules cuts build time and wheel size.
SHARED = "upms._core._cyutility"
CORES = os.cpu_count() or 1
SANITIZE = os.environ.get("UPMS_SANITIZE") == "1"
SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]

if SANITIZE:
    # Python's own flags define signed overflow, which would hide it from UBSan.
    COMPILE_FLAGS = ["-O0", "-g1", "-fno-wrapv", *SANITIZERS]
elif sys.platform == "win32":
    COMPILE_FLAGS = ["/O2"]
else:
    # ARM compilers fuse multiplying and adding, which would round, and so search, differently.
    COMPILE_FLAGS = ["-O3", "-g0", "-ffp-contract=off"]


def extension(source: Path) -> Extension:
    return Extension(
        ".".join(source.relative_to("src").with_suffix("").parts),
        [source.as_posix()],
        extra_compile_args=COMPILE_FLAGS,
        extra_link_args=SANITIZERS if SANITIZE else [],
    )


# Cython leaves C files alone when only its directives change, so each kind of build has a folder.
build_folder = "build/sanitized" if SANITIZE else "build"
sources = [CORE / "_cyutility.c", *sorted(CORE.rglob("*.pyx"))]

setup(
    ext_modules=cythonize(
        [extension(source) for source in sources],
        build_dir=f"{build_folder}/cython",
        # Workers that are not forked would run this file again.
        nthreads=CORES if multiprocessing.get_start_method() == "fork" else 0,
        include_path=["src"],
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": SANITIZE,
            "wraparound": False,
            "initializedcheck": SANITIZE,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build": {"build_base": build_folder}, "build_ext": {"parallel": CORES}},
)

"""Compiles every .pyx under src/upms/_core. The rest of the build is in pyproject.toml.

UPMS_SANITIZE=1 builds with bounds checks, AddressSanitizer and UBSan, and UPMS_SANITIZE=thread
with ThreadSanitizer: see docs/releasing.md.
"""

import gc
import os
import re
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CORE = Path("src/upms/_core")
# One copy of Cython's memoryview code for all modules cuts build time and wheel size.
SHARED = "upms._core._cyutility"
# Windows allows no more worker processes.
CORES = min(os.cpu_count() or 1, 61)
SANITIZE = os.environ.get("UPMS_SANITIZE")

if SANITIZE == "1":
    LINK_FLAGS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
    # Python's own flags define signed overflow, which would hide it from UBSan.
    COMPILE_FLAGS = ["-O0", "-g1", "-fno-wrapv", *LINK_FLAGS]
    BUILD = "build/sanitized"
elif SANITIZE == "thread":
    LINK_FLAGS, BUILD = ["-fsanitize=thread"], "build/threads"
    COMPILE_FLAGS = ["-O1", "-g1", *LINK_FLAGS]
else:
    LINK_FLAGS, BUILD = [], "build"
    # ARM compilers fuse multiplying and adding, which would round, and so search, differently.
    COMPILE_FLAGS = ["/O2"] if sys.platform == "win32" else ["-O3", "-g0", "-ffp-contract=off"]

# Cython leaves C files alone when only its directives change, so bounds checks get their own.
C_FOLDER = "build/sanitized/cython" if SANITIZE == "1" else "build/cython"
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": SANITIZE == "1",
    "wraparound": False,
    "initializedcheck": SANITIZE == "1",
    "cdivision": True,
    "auto_pickle": False,
    "freethreading_compatible": True,
    "emit_code_comments": False,
}

# Other optimizers call these modules from Python in their own inner loops.
FULLY_OPTIMIZED = re.compile(r"upms\._core\.(_cyutility|embed\.)")
IF_GCC = "#if defined(__GNUC__) && !defined(__clang__)\n{}\n#endif\n"
GLUE_SECTION = "/* #### Code section: module_exttypes ### */"
FUNCTION = re.compile(r"^static .*\b__pyx_(pw|pf|f|gb)_\w+\(.*\) \{\n((?!static ).*\n)*", re.M)
HOLDS_GIL = re.compile(r'__Pyx_RefNannySetupContext\("[^"]*", 0\)')
TYPED_LOOP = re.compile(r"^ *(for \(__pyx_|while \(1\))", re.M)

LOCAL_LINK = re.compile(r"(!?)\[([^][]*)\]\((?!https?:|#)([^)\s]+)\)")


def leave_glue_unoptimized(source: Path) -> None:
    """Half of GCC's time would go into code that only calls Python, and gains next to nothing.

    That is Cython's own support code, and each function that holds the GIL and has no typed loop.
    """

    def mark(function: re.Match[str]) -> str:
        code = function[0]
        if TYPED_LOOP.search(code) or not HOLDS_GIL.search(code):
            return code
        return IF_GCC.format('__attribute__((optimize("O0")))') + code

    pragma = IF_GCC.format('#pragma GCC optimize("O0")')
    ours, found, glue = source.read_text(encoding="utf-8").partition(GLUE_SECTION)
    if found:
        source.write_text(FUNCTION.sub(mark, ours) + pragma + glue, encoding="utf-8")


class BuildCore(build_ext):
    """Runs Cython only to build, and not each time that pip asks for the metadata."""

    def run(self) -> None:
        from Cython.Build import cythonize

        # With the usual threshold, Cython spends a third of its time collecting garbage.
        gc.set_threshold(200_000, 50, 100)
        translated = cythonize(
            self.extensions,
            build_dir=C_FOLDER,
            nthreads=CORES,
            include_path=["src"],
            shared_utility_qualified_name=SHARED,
            compiler_directives=DIRECTIVES,
        )
        sources = {module.name: module.sources for module in translated}
        for module in self.extensions:
            module.sources = sources[module.name]
            if not FULLY_OPTIMIZED.match(module.name):
                leave_glue_unoptimized(Path(module.sources[0]))
        # Largest first, so that no core is left waiting for the last.
        self.extensions.sort(key=lambda module: -Path(module.sources[0]).stat().st_size)
        # As an option of `setup`, this would be lost in an editable install.
        self.parallel = CORES
        super().run()


def extension(source: Path) -> Extension:
    name = ".".join(source.relative_to("src").with_suffix("").parts)
    return Extension(
        name, [source.as_posix()], extra_compile_args=COMPILE_FLAGS, extra_link_args=LINK_FLAGS
    )


def description() -> str:
    """The README for a package index, where a link into the repository would lead nowhere."""
    server, repository, commit = (
        os.environ.get(f"GITHUB_{name}") for name in ("SERVER_URL", "REPOSITORY", "SHA")
    )

    def relink(link: re.Match[str]) -> str:
        mark, text, path = link.groups()
        if not (server and repository and commit):
            return "" if mark else text
        return f"{mark}[{text}]({server}/{repository}/{'raw' if mark else 'blob'}/{commit}/{path})"

    return LOCAL_LINK.sub(relink, Path("README.md").read_text(encoding="utf-8"))


# Cython's workers import this file again where they are not forked.
if __name__ == "__main__":
    setup(
        long_description=description(),
        long_description_content_type="text/markdown",
        ext_modules=list(map(extension, [CORE / "_cyutility.c", *sorted(CORE.rglob("*.pyx"))])),
        cmdclass={"build_ext": BuildCore},
        options={"build": {"build_base": BUILD}},
    )

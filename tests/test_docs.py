"""Runs the examples in the README and the docs, and checks what they print.

A page's Python blocks run in order, as one program. What a block prints must be in a text block
right below it, or else each `print` must have its line as a comment, to which ": " may add words.
UPMS_PICTURES=1 also saves the worked examples' pictures in the docs.
"""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from typing import NamedTuple

import pytest
from support.shared import ROOT

import upms

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```\n", re.M | re.S)
# These install or start servers. CI runs the like of them: see .ci/ and cli/test_cluster.py.
RUN_ELSEWHERE = ("python3 -m venv", ".venv/bin/", ".ci/", "dask ")


class Block(NamedTuple):
    language: str
    text: str
    line: int
    output: str | None


def blocks(text, *languages):
    for found in FENCE.finditer(text):
        below = FENCE.match(text, found.end() + 1)
        output = below[2] if below and below[1] == "text" else None
        if found[1] in languages:
            yield Block(found[1], found[2], text.count("\n", 0, found.start()) + 1, output)


def pages_with(*languages):
    pages = [page for page in PAGES if any(blocks(page.read_text("utf-8"), *languages))]
    return pytest.mark.parametrize(
        "page", pages, ids=lambda page: page.relative_to(ROOT).as_posix()
    )


def run_python(text, name):
    lines, printed = text.splitlines(), []

    def record(*values):
        printed.append((sys._getframe(1).f_lineno, " ".join(map(str, values))))

    names = {"__name__": "__main__", "print": record}
    for block in blocks(text, "python"):
        printed.clear()
        exec(compile("\n" * block.line + block.text, name, "exec"), names)
        if block.output is not None:
            assert "".join(f"{words}\n" for _, words in printed) == block.output
            continue
        for line, words in printed:
            comment = lines[line - 1].partition("  # ")[2]
            assert f"{comment}: ".startswith(f"{words}: "), f"{name}:{line} prints {words!r}"
        promised = re.findall(r"print\(.*\)  # ", block.text)
        assert len(promised) == len(printed), f"{name}:{block.line}: a print did not run"


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A folder to write in, with the files that the examples read."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pages_with("python")
def test_python_prints_what_the_page_says(page, clone):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    pyplot.switch_backend("agg")
    run_python(page.read_text("utf-8"), page.name)
    pyplot.close("all")
    if page.parent.name == "examples":
        picture = page.with_suffix(".png")
        assert (clone / picture.name).stat().st_size > 5000
        if os.environ.get("UPMS_PICTURES"):
            shutil.copy(clone / picture.name, picture)


@pytest.mark.parametrize(
    "text",
    [
        "```python\nprint(12)  # 1\n```\n",
        "```python\nprint(1)  # 12\n```\n",
        "```python\nprint(1)\n```\n",
        "```python\nprint(1)\n```\n\n```text\n2\n```\n",
        "```python\nif False:\n    print(1)  # 1\n```\n",
    ],
)
def test_wrong_or_missing_output_is_caught(text):
    with pytest.raises(AssertionError):
        run_python(text, "page.md")


@pages_with("sh")
def test_commands_succeed(page, clone):
    programs = {"upms": [sys.executable, "-m", "upms"], "python": [sys.executable]}
    for block in blocks(page.read_text("utf-8"), "sh"):
        if block.text.startswith(RUN_ELSEWHERE):
            continue
        printed = ""
        for command in block.text.replace("\\\n", "").splitlines():
            program, *words = shlex.split(command, comments=True)
            if program == "mkdir":
                (clone / words[0]).mkdir()
                continue
            done = subprocess.run([*programs[program], *words], capture_output=True, timeout=120)
            assert done.returncode == 0, f"{command}\n{done.stderr.decode(errors='replace')}"
            printed += done.stdout.decode(errors="replace")
        assert block.output is None or printed.split() == block.output.split()


@pytest.mark.parametrize("name", ["files.md", "spreadsheets.md"])
def test_sample_files_are_read(name, tmp_path):
    samples = list(blocks((ROOT / "docs" / name).read_text("utf-8"), "json", "csv", "text"))
    assert samples
    for sample in samples:
        path = tmp_path / f"{sample.line}.{sample.language.replace('text', 'txt')}"
        path.write_text(sample.text, "utf-8")
        assert upms.read(path).n_jobs >= 2


def test_the_citation_names_this_version():
    assert f"\nversion: {upms.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.parametrize("repository", ["shop/upms", ""])
def test_a_package_index_gets_no_link_that_leads_nowhere(repository, monkeypatch):
    pytest.importorskip("setuptools")
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("GITHUB_SERVER_URL", "https://example.org")
    monkeypatch.setenv("GITHUB_REPOSITORY", repository)
    monkeypatch.setenv("GITHUB_SHA", "abc")
    links = re.findall(r"\]\(([^)]*)\)", runpy.run_path("setup.py")["description"]())
    assert all(link.startswith(("https://", "#")) for link in links)
    ours = [link.partition("/abc/")[2] for link in links if "example.org/shop/upms/" in link]
    assert all((ROOT / path.partition("#")[0]).exists() for path in ours)
    assert ("https://example.org/shop/upms/raw/abc/docs/paint-shop.png" in links) == bool(
        repository
    )

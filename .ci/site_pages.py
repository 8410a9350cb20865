"""MkDocs hooks that bring into the site the README, and the files that the docs link to.

So one relative link works both in a clone and on the site.
"""

import os
import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File, InclusionLevel

ROOT = Path(__file__).resolve().parents[1]
# Code is matched too, so that what looks like a link in it is passed over.
LINK = re.compile(r"```.*?```|(?<=\]\()(?!\w+:)(?P<path>[^)#\s]+)", re.S)
# The files that get a page, and how each is highlighted. Any other is copied.
LANGUAGES = {".py": "python", ".pyx": "cython", ".pxd": "cython", ".pxi": "cython", ".yml": "yaml"}
LANGUAGES |= {".json": "json", ".toml": "toml", ".cff": "yaml", "": "text"}

# By page of the site: the Markdown file that it comes from.
sources: dict[str, Path] = {}


def place_of(path: Path) -> str:
    """Where a file of the repository is in the site."""
    if path == ROOT / "README.md":
        return "index.md"
    if path.is_relative_to(ROOT / "docs"):
        return path.relative_to(ROOT / "docs").as_posix()
    # Web servers hide names that begin with a dot.
    name = "/".join(part.lstrip(".") for part in path.relative_to(ROOT).parts)
    return f"repository/{name}" + ".md" * (path.suffix in LANGUAGES)


def page_of(path: Path) -> str:
    if path.is_dir():
        text = "".join(f"{name}\n" for name in sorted(each.name for each in path.iterdir()))
    else:
        text = path.read_text("utf-8")
    title, code = path.relative_to(ROOT).as_posix(), f"````{LANGUAGES[path.suffix]}\n{text}````"
    return f"---\nsearch: {{exclude: true}}\n---\n# `{title}`\n\n{code}\n"


def target_of(link: re.Match[str], page: Path) -> Path | None:
    path = link["path"] and Path(os.path.normpath(page.parent / link["path"]))
    return path if path and path.exists() else None


def on_files(files, config):
    sources.clear()
    paths = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    for path in paths:
        place = place_of(path)
        if path.suffix == ".md":
            sources[place] = path
            targets = (target_of(link, path) for link in LINK.finditer(path.read_text("utf-8")))
            paths += [each for each in dict.fromkeys(targets) if each and each not in paths]
        if files.get_file_from_path(place):
            continue
        if path.suffix in LANGUAGES:
            page = page_of(path)
            files.append(
                File.generated(config, place, content=page, inclusion=InclusionLevel.NOT_IN_NAV)
            )
        else:
            files.append(File.generated(config, place, abs_src_path=str(path)))
    return files


def on_page_markdown(markdown, page, config, files):
    place = page.file.src_uri

    def relink(link: re.Match[str]) -> str:
        target = target_of(link, sources[place])
        # A link to nothing stays as it is, for MkDocs to refuse.
        return (
            posixpath.relpath(place_of(target), posixpath.dirname(place) or ".")
            if target
            else link[0]
        )

    return LINK.sub(relink, markdown) if place in sources else markdown

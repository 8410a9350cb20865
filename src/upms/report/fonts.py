"""Finds installed fonts for the letters that Matplotlib's own font lacks, such as Chinese."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font

# It claims every letter, and draws a box for each.
_PLACEHOLDER = "Last Resort"
_PREFERRED = ("Noto Sans", "YaHei", "Yu Gothic", "Hiragino", "PingFang", "Sans", "Gothic")


def families_for(texts: Iterable[str]) -> list[str]:
    """The font families in use, followed by those that the texts need as well."""
    letters = {ord(char) for char in set("".join(texts)) if char.isprintable() and char > "~"}
    families = list(rcParams["font.family"])
    if letters:
        letters -= _letters_of(font_manager.findfont(font_manager.FontProperties()))
    for font in _installed() if letters else ():
        if font.name not in families and (found := letters & _letters_of(font.fname)):
            families.append(font.name)
            if not (letters := letters - found):
                break
    return families


def _installed() -> Iterator[font_manager.FontEntry]:
    manager = font_manager.fontManager
    yield from _upright(manager.ttflist)
    # Matplotlib lists the fonts once, and does not notice those installed since.
    known = len(manager.ttflist)
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    yield from _upright(manager.ttflist[known:])


def _upright(fonts: list[font_manager.FontEntry]) -> list[font_manager.FontEntry]:
    usable = [x for x in fonts if x.style == "normal" and not x.name.startswith(_PLACEHOLDER)]
    return sorted(usable, key=lambda x: ([word not in x.name for word in _PREFERRED], x.name))


@lru_cache(maxsize=8)
def _letters_of(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()

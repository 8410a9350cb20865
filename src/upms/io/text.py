"""Turns bytes into text, however an editor or a spreadsheet encoded them."""

import codecs
import logging
import re
from contextlib import suppress

from upms.errors import InputError

_log = logging.getLogger(__name__)

# UTF-32 goes first, as its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp874"]
CODE_PAGES += ["cp932", "cp949", "cp950", "gb18030"]
_NOT_TEXT = "this is not a text file"


def decode(content: bytes, name: str, code_page: str | None = None) -> str:
    """The text, with every line ending as \\n. A guessed code page is logged under `name`.

    A byte-order mark overrules `code_page`.
    """
    if content.startswith(WORKBOOK_MARKS):
        raise InputError("this is a workbook or a zip archive, where text is needed")
    encoding = _unicode_encoding(content) or code_page
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding == code_page is not None:
            raise InputError(f"byte {error.start} is not {encoding}; check --encoding") from None
        if encoding:
            raise InputError(
                f"the {error.encoding} text is cut off or damaged at byte {error.start}"
            ) from None
        _refuse_damaged_utf8(content, error.start)
        encoding = _guess_code_page(content)
        text = content.decode(encoding, errors="replace")
        note_code_page(name, encoding)
    if "\0" in text:
        raise InputError(_NOT_TEXT)
    # Old Windows tools end a file with Ctrl-Z, and some add a second byte-order mark.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def note_code_page(name: str, page: str) -> None:
    _log.warning(
        "%s is not UTF-8 and was read as %s; if names look wrong, save it as UTF-8 or name its "
        "code page with --encoding",
        name,
        page,
    )


def is_unicode(content: bytes) -> bool:
    with suppress(UnicodeDecodeError):
        return bool(_unicode_encoding(content) or content.decode()) or not content
    return False


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte in each ASCII character.
    even, odd = content[0:4096:2], content[1:4096:2]
    if odd.count(0) > len(odd) / 4 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 4 > odd.count(0):
        return "utf-16-be"
    return None


def _refuse_damaged_utf8(content: bytes, first_bad: int) -> None:
    """A code page would garble every sound character for the sake of a stray byte."""
    if b"\0" in content:
        raise InputError(_NOT_TEXT)
    sound = content.decode(errors="ignore")
    sound_characters = len(sound) - len(sound.encode("ascii", errors="ignore"))
    if sound_characters > len(content) - len(sound.encode()):
        line = content.count(b"\n", 0, first_bad) + 1
        raise InputError(
            f"line {line}: byte {content[first_bad]:#x} does not belong in UTF-8 text; "
            "retype that character"
        )


def _guess_code_page(content: bytes) -> str:
    # Statistics misjudge a few accents in a table of numbers, and Western text is their usual
    # source. Other scripts show as runs of high bytes.
    if not re.search(rb"[\x80-\xff]{3}", content):
        with suppress(UnicodeDecodeError):
            content.decode("cp1252")
            return "cp1252"
    from charset_normalizer import from_bytes  # slow to load and seldom needed

    guess = from_bytes(content, cp_isolation=CODE_PAGES).best()
    if guess is None:
        raise InputError("the text's encoding is unknown; save it as UTF-8, or give --encoding")
    return guess.encoding

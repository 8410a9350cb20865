"""Loads a file's text, gzipped or not, and puts the file's name on errors."""

import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from upms._files import FilePath, as_path
from upms.errors import InputError
from upms.io.text import decode

# Holds 1,000 jobs with a setup matrix on each of 100 machines, yet stops a gzip bomb.
MOST_BYTES = 512 * 2**20
_BLOCK = 2**20


@contextmanager
def opened(given: FilePath) -> Iterator[str]:
    """The file's text. An InputError raised inside the block gains the file's name."""
    with loaded(given) as content:
        yield decode(content, str(as_path(given)))


@contextmanager
def loaded(given: FilePath) -> Iterator[bytes]:
    """The file's bytes, unpacked. An InputError raised inside the block gains the file's name."""
    path = as_path(given)
    with named(path):
        yield _load(path)


@contextmanager
def named(path: Path) -> Iterator[None]:
    """An InputError raised inside the block gains the file's name."""
    try:
        yield
    except InputError as error:
        joint = ", " if str(error).startswith("line ") else ": "
        raise InputError(f"{path}{joint}{error}") from None
    except MemoryError:
        raise InputError(f"{path}: there is not enough memory to read it") from None


def _load(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError("this is a folder; name a file in it")
        with path.open("rb") as file:
            content = _read_bounded(file, "the file holds")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            return _read_bounded(file, "the file unpacks to")
    except EOFError:
        raise InputError("the gzip data is cut off") from None
    except (OSError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged: {error}") from None


def _read_bounded(file: io.BufferedIOBase, subject: str) -> bytes:
    content = io.BytesIO()
    while block := file.read(_BLOCK):
        if content.tell() + len(block) > MOST_BYTES:
            raise InputError(f"{subject} more than the limit of {MOST_BYTES / 2**20:g} MiB")
        content.write(block)
    return content.getvalue()

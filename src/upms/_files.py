"""Checks paths, and writes a file whole or not at all."""

import gzip
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

from upms.errors import InputError

FilePath = str | os.PathLike[str]


class FileInUseError(InputError):
    """Windows lets no one replace a file that a program such as Excel has open."""

    def __init__(self, path: FilePath) -> None:
        super().__init__(path)
        self.path = path

    def __str__(self) -> str:
        return f"{self.path}: cannot be replaced; if it is open in Excel or elsewhere, close it"


def as_path(given: FilePath) -> Path:
    """`given` as a Path, if it can name a file."""
    name = os.fspath(given) if isinstance(given, os.PathLike) else given
    if not isinstance(name, str) or not name or "\0" in name:
        raise InputError(f"{given!r:.40} is not the path of a file")
    return Path(name)


def check_output(given: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Raise now if the path cannot be written or is one of `inputs`, before work is spent."""
    path = as_path(given)
    for source in inputs:
        with suppress(OSError):  # a file that does not exist is not the same as any other
            if path.samefile(source):
                raise InputError(f"{path}: this is an input; choose another name for the output")
        with suppress(OSError):
            _refuse_in_folder(path, Path(source))
    with _draft_for(path) as (_, target):
        if target.exists():
            with _as_in_use(path):
                os.close(os.open(target, os.O_WRONLY))


def prepare_folder(folder: Path) -> None:
    """Make the folder, and raise now if nothing can be saved there, before work is spent."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise InputError(f"{folder}: this is a file; the output needs a folder") from None
    except OSError as error:
        raise InputError(f"{folder}: the folder cannot be made: {error.strerror}") from None
    check_output(folder / "table.csv")


def write_whole(given: FilePath, pieces: Iterable[str | bytes]) -> None:
    """Write bytes or UTF-8, gzipped if the name ends in .gz. A failure leaves the old file."""
    path = as_path(given)
    with _draft_for(path) as (draft, target):
        with draft.open("wb") as file:
            is_packed = path.suffix.lower() == ".gz"
            packer = gzip.GzipFile("", "wb", 6, file, mtime=0) if is_packed else nullcontext(file)
            with packer as sink:
                for piece in pieces:
                    sink.write(piece.encode() if isinstance(piece, str) else piece)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        with _as_in_use(path):
            draft.replace(target)


@contextmanager
def _as_in_use(path: Path) -> Iterator[None]:
    """For a file whose permissions allow the write."""
    try:
        yield
    except PermissionError:
        raise FileInUseError(path) from None


def _refuse_in_folder(path: Path, folder: Path) -> None:
    """Spares an input folder's files, and adds no table that the next run would read."""
    if not folder.is_dir():
        return
    is_inside = Path(os.path.realpath(path)).parent.samefile(folder)
    if path.exists():
        is_refused = any(file.exists() and path.samefile(file) for file in folder.iterdir())
    else:
        is_refused = is_inside and path.suffix.lower() in (".csv", ".xlsx")
    if is_refused:
        raise InputError(f"{path}: this is in the input folder {folder}; write it elsewhere")


@contextmanager
def _draft_for(path: Path) -> Iterator[tuple[Path, Path]]:
    """A new empty file beside the target, which is `path` with its links followed."""
    try:
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist")
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: this is a folder or a device; name a file")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path}: the file is read-only")
        draft = target.with_name(f".upms-{secrets.token_hex(8)}.tmp")
        draft.touch(exist_ok=False)
        try:
            yield draft, target
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None

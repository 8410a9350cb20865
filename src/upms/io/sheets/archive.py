"""Looks inside an xlsx or ods file before the workbook library does.

That library allots a sheet's whole rectangle at once, and shows failed formulas as blanks.
"""

import io
import re
import zipfile
import zlib
from xml.parsers import expat

from upms.errors import InputError
from upms.io.sheets.sheet import require_size

MOST_UNPACKED = 256 * 2**20
Faults = dict[tuple[int, int], str]  # the text to show at a (row, column)
Attributes = dict[str, str]

_ADDRESS = re.compile(r"([A-Za-z]{1,7})([0-9]{1,12})")


def inspect_archive(content: bytes) -> dict[str, Faults]:
    """Enforces the size limits, and gives the failed formulas of each sheet."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _require_small(archive)
            names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
            if "xl/workbook.xml" in names:
                return _inspect_xlsx(archive, names)
            if "content.xml" in names:
                return _OdsScan(archive, names["content.xml"]).faults
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        expat.ExpatError,
        EOFError,
        LookupError,
        OSError,
        RuntimeError,
        ValueError,
    ) as error:
        raise InputError(f"the workbook is cut off or damaged ({error!s:.80})") from None
    raise InputError("this zip archive is no xlsx or ods workbook; unpack it, or save it as xlsx")


def _require_small(archive: zipfile.ZipFile) -> None:
    if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED:
        raise InputError(f"the workbook unpacks past the limit of {MOST_UNPACKED / 2**20:g} MiB")
    for part in archive.infolist():
        with archive.open(part) as file:  # an understated size fails its checksum
            while file.read(2**20):
                pass


class _Scan:
    """Walks one XML part, and lists its elements unless a subclass does otherwise."""

    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self.elements: list[Attributes] = []
        parser = expat.ParserCreate()
        parser.StartElementHandler = lambda tag, given: self.start(tag.rpartition(":")[2], given)
        parser.EndElementHandler = lambda tag: self.end(tag.rpartition(":")[2])
        parser.CharacterDataHandler = self.text
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        with archive.open(name) as file:
            parser.ParseFile(file)

    def _refuse_doctype(self, *_: object) -> None:
        raise ValueError("it declares a document type")

    def start(self, tag: str, given: Attributes) -> None:
        if tag in ("sheet", "Relationship"):
            self.elements.append({key.rpartition(":")[2]: text for key, text in given.items()})

    def end(self, tag: str) -> None:
        """Only subclasses need this."""

    def text(self, text: str) -> None:
        """Only subclasses need this."""


class _SharedTextScan(_Scan):
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self.lengths: list[int] = []
        super().__init__(archive, name)

    def start(self, tag: str, given: Attributes) -> None:
        if tag == "si":
            self.lengths.append(0)

    def text(self, text: str) -> None:
        if self.lengths:
            self.lengths[-1] += len(text)


def _require_little_text(characters: int) -> None:
    """A text is stored once, but copied into each cell that shows it."""
    if characters > MOST_UNPACKED:
        raise InputError(f"the cells' text is past the limit of {MOST_UNPACKED / 2**20:g} MiB")


def _inspect_xlsx(archive: zipfile.ZipFile, names: dict[str, str]) -> dict[str, Faults]:
    links = _Scan(archive, names["xl/_rels/workbook.xml.rels"]).elements
    targets = {link["Id"]: link["Target"].lower().lstrip("/") for link in links}
    shared = names.get("xl/sharedstrings.xml")
    lengths = _SharedTextScan(archive, shared).lengths if shared else []
    faults, seen, characters = {}, set(), 0
    for sheet in _Scan(archive, names["xl/workbook.xml"]).elements:
        if part := names.get("xl/" + targets.get(sheet["id"], "").removeprefix("xl/")):
            if part in seen:
                raise ValueError("two sheets share their cells")
            seen.add(part)
            scan = _XlsxScan(archive, part, lengths)
            faults[sheet["name"]] = scan.faults
            characters += scan.characters
            _require_little_text(characters)
    return faults


class _XlsxScan(_Scan):
    def __init__(self, archive: zipfile.ZipFile, name: str, lengths: list[int]) -> None:
        self.faults: Faults = {}
        self.characters = 0
        self._lengths = lengths
        self._shared_index: str | None = None
        self._row = self._column = self._height = self._width = 0
        self._is_unsaved = self._is_error = False
        super().__init__(archive, name)

    def start(self, tag: str, given: Attributes) -> None:
        if tag == "c":
            self._column += 1
            self._shared_index = "" if given.get("t") == "s" else None
            self._is_error, self._is_unsaved = given.get("t") == "e", False
            if address := _ADDRESS.fullmatch(given.get("r", "")):
                self._row, self._column = int(address[2]), 0
                for letter in address[1].upper():
                    self._column = self._column * 26 + ord(letter) - 64
            elif "r" in given:
                raise ValueError(f"a cell has the address {given['r']}")
        elif tag in ("v", "is", "f"):
            self._is_unsaved = tag == "f"
            if self._row > self._height or self._column > self._width:
                self._height = max(self._height, self._row)
                self._width = max(self._width, self._column)
                require_size(self._height, self._width)
        elif tag == "row":
            self._row, self._column = int(given.get("r", self._row + 1)), 0

    def text(self, text: str) -> None:
        if self._shared_index is not None and not self._is_unsaved:
            self._shared_index = (self._shared_index + text).strip()[:20]

    def end(self, tag: str) -> None:
        if tag == "c" and self._shared_index:
            self.characters += self._lengths[int(self._shared_index)]
            self._shared_index = None
        if tag == "c" and (self._is_error or self._is_unsaved):
            require_size(self._row, self._column)
            text = "#ERROR" if self._is_error else "#FORMULA WITHOUT A RESULT"
            self.faults[self._row - 1, self._column - 1] = text


class _OdsScan(_Scan):
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self.faults: dict[str, Faults] = {}
        self._sheet: Faults = {}
        self._characters, self._row_copies, self._copies = 0, 1, 1
        self._top = self._rows = self._columns = self._width = self._height = 0
        super().__init__(archive, name)

    def start(self, tag: str, given: Attributes) -> None:
        if tag == "table":
            self._sheet = self.faults[given.get("table:name", "")] = {}
            self._rows = self._height  # all sheets load at once, so they count together
            self._top = self._rows
        elif tag == "table-row":
            self._row_copies = max(1, int(given.get("table:number-rows-repeated", 1)))
            self._rows += self._row_copies
            self._columns = 0
        elif tag in ("table-cell", "covered-table-cell"):
            across = max(1, int(given.get("table:number-columns-repeated", 1)))
            self._columns += across
            self._copies = across * self._row_copies
            self._count(len(given.get("office:string-value", "")))
            if any("value" in key or "formula" in key for key in given):
                self._height, self._width = self._rows, max(self._width, self._columns)
                require_size(self._height, self._width)
            if given.get("calcext:value-type") == "error":
                self._sheet[self._rows - self._top - 1, self._columns - 1] = "#ERROR"
        elif tag == "s":  # a run of spaces
            self._count(abs(int(given.get("text:c", 1))))

    def end(self, tag: str) -> None:
        if tag in ("table-cell", "covered-table-cell"):
            self._copies = 1

    def text(self, text: str) -> None:
        self._count(len(text))

    def _count(self, characters: int) -> None:
        self._characters += characters * self._copies
        _require_little_text(self._characters)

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
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        with archive.open(name) as file:
            parser.ParseFile(file)

    def _refuse_doctype(self, *_: object) -> None:
        raise ValueError("it declares a document type")

    def start(self, tag: str, given: Attributes) -> None:
        if tag in ("sheet", "Relationship"):
            self.elements.append({key.rpartition(":")[2]: text for key, text in given.items()})

    def end(self, tag: str) -> None:
        """Only sheets need this."""


def _inspect_xlsx(archive: zipfile.ZipFile, names: dict[str, str]) -> dict[str, Faults]:
    links = _Scan(archive, names["xl/_rels/workbook.xml.rels"]).elements
    targets = {link["Id"]: link["Target"].lower().lstrip("/") for link in links}
    faults, seen = {}, set()
    for sheet in _Scan(archive, names["xl/workbook.xml"]).elements:
        if part := names.get("xl/" + targets.get(sheet["id"], "").removeprefix("xl/")):
            if part in seen:
                raise ValueError("two sheets share their cells")
            seen.add(part)
            faults[sheet["name"]] = _XlsxScan(archive, part).faults
    return faults


class _XlsxScan(_Scan):
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self.faults: Faults = {}
        self._row = self._column = self._height = self._width = 0
        self._is_unsaved = self._is_error = False
        super().__init__(archive, name)

    def start(self, tag: str, given: Attributes) -> None:
        if tag == "c":
            self._column += 1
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

    def end(self, tag: str) -> None:
        if tag == "c" and (self._is_error or self._is_unsaved):
            require_size(self._row, self._column)
            text = "#ERROR" if self._is_error else "#FORMULA WITHOUT A RESULT"
            self.faults[self._row - 1, self._column - 1] = text


class _OdsScan(_Scan):
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self.faults: dict[str, Faults] = {}
        self._sheet: Faults = {}
        self._top = self._rows = self._columns = self._width = self._height = 0
        super().__init__(archive, name)

    def start(self, tag: str, given: Attributes) -> None:
        if tag == "table":
            self._sheet = self.faults[given.get("table:name", "")] = {}
            self._rows = self._height  # all sheets load at once, so they count together
            self._top = self._rows
        elif tag == "table-row":
            self._rows += max(1, int(given.get("table:number-rows-repeated", 1)))
            self._columns = 0
        elif tag in ("table-cell", "covered-table-cell"):
            self._columns += max(1, int(given.get("table:number-columns-repeated", 1)))
            if any("value" in key or "formula" in key for key in given):
                self._height, self._width = self._rows, max(self._width, self._columns)
                require_size(self._height, self._width)
            if given.get("calcext:value-type") == "error":
                self._sheet[self._rows - self._top - 1, self._columns - 1] = "#ERROR"
        elif tag == "s" and int(given.get("text:c", 1)) > 32_767:
            raise ValueError("a cell is too long")

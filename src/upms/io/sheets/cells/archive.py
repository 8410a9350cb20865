"""Looks inside an xlsx or ods file before the workbook library does.

That library allots a sheet's whole rectangle at once, shows failed formulas as blanks, and tells
nothing of hidden rows or of merged cells in ods.
"""

import io
import re
import zipfile
import zlib
from xml.parsers import expat

from upms.errors import InputError
from upms.io.sheets.sheet import FAILED, UNCALCULATED, Markup, column_letters, require_size

MOST_UNPACKED = 256 * 2**20
Attributes = dict[str, str]

_ADDRESS = re.compile(r"([A-Za-z]{1,7})([0-9]{1,12})")
_SUM_OF_COLUMN = re.compile(
    r"(?:of:)?=?\+?(?:SUM|SUBTOTAL|AVERAGE)\((?:\d+[,;] ?)?\[?\.?\$?([A-Z]+)\$?\d+"
    r":\.?\$?\1\$?\d+\]?\)"
)
_TRUE = ("1", "true")


def inspect_archive(content: bytes) -> dict[str, Markup]:
    """Enforces the size limits, and gives the markup of each sheet."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _require_small(archive)
            names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
            if "xl/workbook.xml" in names:
                return _inspect_xlsx(archive, names)
            if "content.xml" in names:
                return _OdsScan(archive, names["content.xml"]).markups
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
        if tag in ("sheet", "Relationship", "calcPr"):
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


class _StyleScan(_Scan):
    """`struck` holds the numbers of the cell styles whose font is crossed out."""

    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self.struck: set[str] = set()
        self._fonts: set[str] = set()
        self._list, self._number = "", -1
        super().__init__(archive, name)

    def start(self, tag: str, given: Attributes) -> None:
        if tag in ("fonts", "cellXfs"):
            self._list, self._number = tag, -1
        self._number += tag in ("font", "xf")
        if (self._list, tag) == ("fonts", "strike") and given.get("val", "1") in _TRUE:
            self._fonts.add(str(self._number))
        elif (self._list, tag) == ("cellXfs", "xf") and given.get("fontId") in self._fonts:
            self.struck.add(str(self._number))

    def end(self, tag: str) -> None:
        if tag == self._list:
            self._list = ""


def _require_little_text(characters: int) -> None:
    """A text is stored once, but copied into each cell that shows it."""
    if characters > MOST_UNPACKED:
        raise InputError(f"the cells' text is past the limit of {MOST_UNPACKED / 2**20:g} MiB")


def _inspect_xlsx(archive: zipfile.ZipFile, names: dict[str, str]) -> dict[str, Markup]:
    links = _Scan(archive, names["xl/_rels/workbook.xml.rels"]).elements
    targets = {link["Id"]: link["Target"].lower().lstrip("/") for link in links}
    shared = names.get("xl/sharedstrings.xml")
    lengths = _SharedTextScan(archive, shared).lengths if shared else []
    styles = names.get("xl/styles.xml")
    struck = _StyleScan(archive, styles).struck if styles else set()
    markups, seen, characters = {}, set(), 0
    elements = _Scan(archive, names["xl/workbook.xml"]).elements
    is_stale = any(element.get("fullCalcOnLoad") in _TRUE for element in elements)
    for sheet in (element for element in elements if "name" in element):
        if part := names.get("xl/" + targets.get(sheet["id"], "").removeprefix("xl/")):
            if part in seen:
                raise ValueError("two sheets share their cells")
            seen.add(part)
            scan = _XlsxScan(archive, part, lengths, is_stale, struck)
            markups[sheet["name"]] = scan.markup
            characters += scan.characters
            _require_little_text(characters)
    return markups


def _sums_column(formula: str, column: int) -> bool:
    found = _SUM_OF_COLUMN.fullmatch(formula)
    return found is not None and found[1] == column_letters(column)


class _XlsxScan(_Scan):
    """`is_stale`: the writer asks for a recalculation on load, so a formula's 0 means nothing."""

    def __init__(
        self,
        archive: zipfile.ZipFile,
        name: str,
        lengths: list[int],
        is_stale: bool,
        struck: set[str],
    ):
        self.markup = Markup()
        self.characters = 0
        self._lengths, self._is_stale = lengths, is_stale
        self._struck, self._style = struck, ""
        self._row = self._column = self._height = self._width = 0
        self._type = self._inside = ""
        self._texts: dict[str, str] = {}  # the start of this cell's formula and of its value
        super().__init__(archive, name)

    def start(self, tag: str, given: Attributes) -> None:
        self._inside = tag
        if tag == "c":
            self._column += 1
            self._type, self._texts = given.get("t", "n"), {}
            self._style = given.get("s", "")
            if address := _ADDRESS.fullmatch(given.get("r", "")):
                self._row, self._column = int(address[2]), 0
                for letter in address[1].upper():
                    self._column = self._column * 26 + ord(letter) - 64
            elif "r" in given:
                raise ValueError(f"a cell has the address {given['r']}")
        elif tag in ("v", "is", "f"):
            self._texts[tag] = ""
            if self._row > self._height or self._column > self._width:
                self._height = max(self._height, self._row)
                self._width = max(self._width, self._column)
                require_size(self._height, self._width)
        elif tag == "row":
            self._row, self._column = int(given.get("r", self._row + 1)), 0
            if given.get("hidden") in _TRUE:
                self.markup.hidden_rows.append(range(self._row - 1, self._row))
        elif tag == "col" and given.get("hidden") in _TRUE:
            self.markup.hidden_columns.append(range(int(given["min"]) - 1, int(given["max"])))

    def text(self, text: str) -> None:
        if self._inside in self._texts:
            self._texts[self._inside] = (self._texts[self._inside] + text).strip()[:60]

    def end(self, tag: str) -> None:
        self._inside = ""
        if tag != "c":
            return
        value = self._texts.get("v")
        if self._texts and self._style in self._struck:
            self.markup.struck.add((self._row - 1, self._column - 1))
        if self._type == "s" and value:
            self.characters += self._lengths[int(value)]
        if self._type == "e":
            self._fault(FAILED)
        elif "f" in self._texts and "is" not in self._texts:
            is_missing = value is None or (not value and self._type != "str")
            if is_missing or (self._is_stale and value == "0"):
                self._fault(UNCALCULATED)
            if _sums_column(self._texts["f"], self._column - 1):
                self.markup.summing_rows.add(self._row - 1)

    def _fault(self, text: str) -> None:
        require_size(self._row, self._column)
        self.markup.faults[self._row - 1, self._column - 1] = text


class _OdsScan(_Scan):
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self.markups: dict[str, Markup] = {}
        self._sheet = Markup()
        self._unsaved: tuple[int, int] | None = None
        self._is_text = False
        self._characters, self._row_copies, self._copies = 0, 1, 1
        self._top = self._rows = self._columns = self._width = self._height = 0
        super().__init__(archive, name)

    def start(self, tag: str, given: Attributes) -> None:
        is_hidden = given.get("table:visibility", "visible") != "visible"
        if tag == "table":
            self._sheet = self.markups[given.get("table:name", "")] = Markup()
            self._rows = self._height  # all sheets load at once, so they count together
            self._top, self._columns = self._rows, 0
        elif tag == "table-column":
            first = self._columns
            self._columns += _repeats(given, "columns-repeated")
            self._sheet.hidden_columns += [range(first, self._columns)] * is_hidden
        elif tag == "table-row":
            first = self._rows - self._top
            self._row_copies = _repeats(given, "rows-repeated")
            self._rows += self._row_copies
            self._columns = 0
            self._sheet.hidden_rows += [range(first, first + self._row_copies)] * is_hidden
        elif tag in ("table-cell", "covered-table-cell"):
            self._start_cell(given)
        elif tag == "s":  # a run of spaces
            self._count(abs(int(given.get("text:c", 1))))

    def _start_cell(self, given: Attributes) -> None:
        across = _repeats(given, "columns-repeated")
        self._columns += across
        self._copies = across * self._row_copies
        self._count(len(given.get("office:string-value", "")))
        if not any("value" in key or "formula" in key for key in given):
            return
        self._height, self._width = self._rows, max(self._width, self._columns)
        require_size(self._height, self._width)
        row, column = self._rows - self._top - 1, self._columns - 1
        if given.get("calcext:value-type") == "error":
            self._sheet.faults[row, column] = FAILED
        elif formula := given.get("table:formula"):
            # LibreOffice saves an empty text as no value either, but with a paragraph.
            if not any(key.endswith("value") for key in given):
                self._unsaved = row, column
                self._is_text = given.get("office:value-type", "string") == "string"
            if _sums_column(formula[:60], column):
                self._sheet.summing_rows.add(row)
        down, right = _repeats(given, "rows-spanned") - 1, _repeats(given, "columns-spanned") - 1
        if down or right:
            self._sheet.merged.append(((row, column), (row + down, column + right)))

    def end(self, tag: str) -> None:
        if tag == "p" and self._is_text:
            self._unsaved = None
        elif tag in ("table-cell", "covered-table-cell"):
            if self._unsaved:
                self._sheet.faults[self._unsaved] = UNCALCULATED
            self._copies, self._unsaved = 1, None

    def text(self, text: str) -> None:
        self._count(len(text))

    def _count(self, characters: int) -> None:
        self._characters += characters * self._copies
        _require_little_text(self._characters)


def _repeats(given: Attributes, what: str) -> int:
    return max(1, int(given.get(f"table:number-{what}", 1)))

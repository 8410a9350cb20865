"""Stage 1: a file becomes sheets of cells."""

from upms._files import FilePath, as_path
from upms.io.sheets.cells.delimited import split_text
from upms.io.sheets.cells.workbook import open_workbook
from upms.io.sheets.sheet import Sheet
from upms.io.source import loaded
from upms.io.text import WORKBOOK_MARKS, decode


def read_sheets(path: FilePath) -> list[Sheet]:
    """The sheets of an xlsx, xls or ods workbook, or the one of a CSV or TSV file."""
    file = as_path(path)
    with loaded(file) as content:
        if content.startswith(WORKBOOK_MARKS):
            return open_workbook(content, file)
        return [split_text(decode(content, str(file)), file)]

"""--skip-rows and --keep-rows."""

from collections.abc import Sequence

from upms.io.sheets.names import key_of
from upms.io.sheets.options import Options
from upms.io.sheets.questions import Answer
from upms.io.sheets.table import Column, Table


def columns_named(table: Table, pair: str) -> list[tuple[Column, str]]:
    """With the value. A header or a value may hold an equals sign itself."""
    cuts = [(pair[:i], pair[i + 1 :]) for i, char in enumerate(pair) if char == "="]
    return [(c, value) for key, value in cuts for c in table.columns if c.named_by([key.strip()])]


def rows_named(table: Table, pairs: Sequence[str]) -> dict[int, str]:
    """The positions of the rows that these options name, each with its option."""
    found: dict[int, str] = {}
    for pair in pairs:
        for column, value in columns_named(table, pair):
            spellings = {text for text in set(column.texts) if key_of(text) == key_of(value)}
            found |= {i: pair for i, text in enumerate(column.texts) if text in spellings}
    return found


def leave_out_skipped(table: Table, options: Options) -> None:
    named = rows_named(table, options.skip_rows)
    table.leave_out({i: f"--skip-rows {pair}" for i, pair in sorted(named.items())})


def skipping(column: Column, value: str, meaning: str) -> Answer:
    return Answer(meaning, "skip_rows", f"{column.label}={value}")


def keeping(column: Column, value: str, meaning: str) -> Answer:
    return Answer(meaning, "keep_rows", f"{column.label}={value}")

"""Rows that are no jobs to plan: done or cancelled orders, doubtful totals, a dummy first job."""

from collections.abc import Iterable

from upms.io.sheets.headers import fold, is_called, is_word, mentions, role_of, says, words
from upms.io.sheets.layout.chosen_rows import columns_named, keeping, rows_named, skipping
from upms.io.sheets.layout.totals import label_of
from upms.io.sheets.options import Options
from upms.io.sheets.part import Part, listed, of_kind
from upms.io.sheets.questions import Question
from upms.io.sheets.roles import MEASURES
from upms.io.sheets.table import Column
from upms.io.sheets.values import is_blank, is_date, mark_of

_MOST_STATES = 12


def is_status(column: Column) -> bool:
    """Whether it may tell which rows are done. That holds too once those rows are gone."""
    if column.mapped:
        return column.mapped == "status"
    states = [*column.words, *(text for text in column.gone if not is_blank(text))][:200]
    if is_word(column.header, "closed") and all(mark_of(text) is not None for text in states):
        return True
    if _closed_by_figure(column, states):
        return True
    if says(column.header, "status") and column.hint not in ("family", "machine"):
        is_loose = fold(column.header) in ("state", "stage", "estado")  # or a region
        is_said = _is_plain_status(column.header) and not is_loose
        return is_said or any(_is_closed(x) or (is_loose and is_word(x, "open")) for x in states)
    known = [text for text in states if _is_closed(text) or is_word(text, "open")]
    is_mostly_known = 2 * len(known) >= len(states) and any(map(_is_closed, known))
    return column.hint in (None, "ignore") and is_mostly_known


def _is_plain_status(header: str) -> bool:
    """ "Order status" is about the row, but "Payment status" need not be."""
    rest = [word for word in words(header) if not is_word(word, "status")]
    is_of_row = mentions(" ".join(rest)) & {"job", "machine"} or role_of(" ".join(rest)) == "job"
    return says(header, "status") and (not rest or bool(is_of_row) or is_called(header, "status"))


def _closed_by_figure(column: Column, states: Iterable[str]) -> list[str]:
    """100 under "% complete", a date under "Finished on", or a no under "Active"."""
    header = column.header
    if is_word(header, "active") and column.is_marks:
        return [text for text in states if mark_of(text) is False]
    if column.hint in (None, "status") and says(header, "closed", "progress"):
        is_partial = "" in column.cells and not says(header, "hard", "latest_end", "planned")
        is_share = says(header, "progress") or "%" in header + "".join(column.words)
        whole = ("100", "100%", "100 %")
        return [x for x in states if (is_share and x in whole) or (is_partial and is_date(x))]
    return []


def _is_closed(text: str) -> bool:
    return is_word(text.lstrip("0123456789 -."), "closed")


def leave_out_closed(part: Part, options: Options) -> list[Question]:
    table, questions = part.table, []
    for column in filter(is_status, table.columns):
        kept = rows_named(table, options.keep_rows)
        texts = [t for i, t in enumerate(column.texts) if i not in kept] if kept else column.texts
        states = list(filter(None, dict.fromkeys(texts)))
        is_flag = is_word(column.header, "closed") or (column.mapped and column.is_marks)
        figures = _closed_by_figure(column, states)
        is_flag = is_flag and not is_word(column.header, "active")
        closed = figures or [t for t in states if (mark_of(t) if is_flag else _is_closed(t))]
        gone = set(closed)
        unknown = [t for t in states if not (is_flag or t in gone or is_word(t, "open"))]
        is_sure = column.mapped or is_flag or _is_plain_status(column.header)
        if is_sure or (
            not (unknown or figures) and not says(column.header, "status") and not column.hint
        ):
            rows = [
                i for i, t in enumerate(column.texts if gone else ()) if t in gone and i not in kept
            ]
            table.leave_out({i: f"{column.header} is {column.texts[i]}" for i in rows})
            doubtful = unknown if (len(states) > 1 or column.gone) and not figures else []
            doubtful = [] if _is_answered(column, part, options) else doubtful
        else:
            doubtful = closed
        if doubtful:
            questions.append(_status_question(column, doubtful, is_closed=doubtful is closed))
    return questions


def _is_answered(column: Column, part: Part, options: Options) -> bool:
    pairs = options.skip_rows + options.keep_rows
    return any(c is column for pair in pairs for c, _ in columns_named(part.table, pair))


def _status_question(column: Column, states: list[str], *, is_closed: bool) -> Question:
    answers = [skipping(column, text, "to leave those out") for text in states[:_MOST_STATES]]
    if is_closed:
        answers = [column.answer("status"), column.answer("ignore")][:: -1 if column.hint else 1]
    else:
        answers.insert(0, keeping(column, states[0], "to plan them"))
    cause = f"rows marked {listed(states)} may or may not be jobs still to plan"
    return column.question(column.texts.index(states[0]), cause, *answers)


def leave_out_others(main: Part, parts: list[Part], options: Options) -> list[Question]:
    """What can be told only once the tables are linked."""
    questions = []
    for part in of_kind(parts, "lookup"):
        if main.key and part.key and part.link is main.key:
            known = len(part.table.left_out)
            questions += leave_out_closed(part, options)
            if len(part.table.left_out) > known:
                closed = part.key.gone.difference(part.key.texts)
                rows = [i for i, name in enumerate(main.key.texts) if name in closed]
                main.table.leave_out(dict.fromkeys(rows, f"closed in {part.table.sheet.name}"))
    if main.key and any(p.link is main.key for p in of_kind(parts, "setup matrix", "setup list")):
        _leave_out_dummy(main, main.key, options)
    for part in parts:
        questions += _machines_down(part, options) if part.kind == "machines" else []
        questions += _doubtful_totals(part, part is main) if part.kind != "ignored" else []
    return questions


def _leave_out_dummy(main: Part, key: Column, options: Options) -> None:
    """Models of setups often begin with a job 0 of no length, which stands for an empty machine."""
    table = main.table
    times = table.hinted(*MEASURES, "quantity") or [c for c in table.hinted(None) if c.is_numeric]
    for i in {0, table.size - 1} - {-1} - rows_named(table, options.keep_rows).keys():
        name = key.texts[i]
        is_empty = all(not c.texts[i].strip("0.,:") for c in times if c is not key)
        is_first = name.lstrip("Jj").strip() == "0" or is_word(name, "first")
        if table.size > 1 and times and is_empty and is_first:
            table.leave_out({i: "it takes no time, and stands for the start in the setups"})
            return


def is_machine_status(column: Column) -> bool:
    is_ticked = column.is_marks and (not column.is_numeric or not column.hint)
    return says(column.header, "status") or (is_word(column.header, "active") and is_ticked)


def _machines_down(part: Part, options: Options) -> list[Question]:
    kept = rows_named(part.table, options.keep_rows)
    return [
        column.question(
            i,
            f"a machine is marked {text!r:.40}",
            skipping(column, text, "to plan without it"),
            keeping(column, text, "to use it"),
        )
        for column in part.table.columns
        if is_machine_status(column) and column.mapped in (None, "status")
        for text, i in {t: i for i, t in enumerate(column.texts) if i not in kept}.items()
        if text and not (is_word(text, "open") or mark_of(text))
        if is_word(text, "down") or column.is_marks or column.mapped
    ]


def _doubtful_totals(part: Part, is_main: bool) -> list[Question]:
    label, questions = label_of(part.table), []
    for row in part.table.possible_totals[:20]:
        if row in label.rows:
            i = label.rows.index(row)
            name = label.texts[i]
            if is_main or says(name, "total"):
                answers = skipping(label, name, "if it is a total"), keeping(label, name, "if not")
                questions.append(label.question(i, f"{name!r:.40} looks like a total", *answers))
    return questions

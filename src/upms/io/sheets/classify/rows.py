"""Rows that are no jobs to plan: done or cancelled orders, doubtful totals, a dummy first job."""

from collections.abc import Iterable

from upms.io.sheets.classify.kinds import lists_closed
from upms.io.sheets.headers import fold, is_called, is_word, mentions, role_of, says, size_of, words
from upms.io.sheets.layout.chosen_rows import columns_named, keeping, rows_named, skipping
from upms.io.sheets.layout.totals import label_of
from upms.io.sheets.options import Options
from upms.io.sheets.part import Part, listed, of_kind
from upms.io.sheets.questions import Question
from upms.io.sheets.roles import MEASURES
from upms.io.sheets.table import Column
from upms.io.sheets.values import is_blank, is_date, mark_of

_MOST_STATES = 12
_MOST_CROSSED = 50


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
    return column.hint in (None, "ignore") and (is_mostly_known or _has_other_states(column))


def _has_other_states(column: Column) -> bool:
    """Beside "In progress", an unknown word may mean done."""
    states = column.words
    is_few = not column.hint and 1 < len(states) <= _MOST_STATES
    is_open = is_few and any(is_word(text, "underway") for text in states)
    return is_open and not all(is_word(text, "open") or _is_closed(text) for text in states)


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
    has_ended = says(header, "actual") and "end" in mentions(header)
    if column.hint in (None, "status") and (has_ended or says(header, "closed", "progress")):
        is_partial = "" in column.cells and not says(header, "hard", "latest_end", "planned")
        is_share = says(header, "progress") or "%" in header + "".join(column.words)
        whole = ("100", "100%", "100 %")
        return [x for x in states if (is_share and x in whole) or (is_partial and is_date(x))]
    return []


def _is_closed(text: str) -> bool:
    return is_word(text.lstrip("0123456789 -."), "closed")


def leave_out_closed(part: Part, options: Options) -> list[Question]:
    table, questions = part.table, []
    _leave_out_made(part, options)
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
        elif not closed and _has_other_states(column):
            doubtful = [] if _is_answered(column, part, options) else unknown
        else:
            doubtful = closed
        if doubtful:
            questions.append(_status_question(column, doubtful, is_closed=doubtful is closed))
    return questions


def _leave_out_made(part: Part, options: Options) -> None:
    table = part.table
    quantities = [c for c in table.hinted("quantity") if c.mapped] or table.hinted("quantity")
    if len(quantities) != 1 or len(table.hinted("made")) != 1:
        return
    (quantity,), (made,) = quantities, table.hinted("made")
    is_alike = size_of(made.header) in (None, size_of(quantity.header))
    if is_alike and made.plain is not None and quantity.plain is not None:
        kept = rows_named(table, options.keep_rows)
        rows = [i for i, done in enumerate(made.plain >= quantity.plain) if done and i not in kept]
        table.leave_out(dict.fromkeys(rows, f"{made.header} reaches {quantity.header}"))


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
            if lists_closed(part.table):
                part.table.leave_out(dict.fromkeys(range(part.table.size), "by its table's title"))
            if len(part.table.left_out) > known:
                closed = part.key.gone.difference(part.key.texts)
                rows = [i for i, name in enumerate(main.key.texts) if name in closed]
                main.table.leave_out(dict.fromkeys(rows, f"closed in {part.table.sheet.name}"))
    if main.key and any(p.link is main.key for p in of_kind(parts, "setup matrix", "setup list")):
        _leave_out_dummy(main, main.key, options)
    questions += _withdrawn(main, parts, options) + _crossed_out(main, options)
    for part in parts:
        questions += _machines_down(part, options) if part.kind == "machines" else []
        questions += _doubtful_totals(part, part is main) if part.kind != "ignored" else []
    return questions


def _withdrawn(main: Part, parts: list[Part], options: Options) -> list[Question]:
    """Rows that a remark or a tick calls off, outside a column of states."""
    kept, links = rows_named(main.table, options.keep_rows), [part.link for part in parts]
    questions = []
    for column in main.table.hinted(None, "ignore", "job", "family"):
        is_name = column is not main.key and column in links
        if is_name or (len(column.words) > 1 and is_status(column)) or column.mapped == "ignore":
            continue
        for text in [text for text in column.words if _calls_off(text, column)][:_MOST_STATES]:
            at = next((i for i, x in enumerate(column.texts) if x == text and i not in kept), None)
            if at is not None:
                cause = f"rows marked {text!r:.40} may or may not be jobs still to plan"
                leave = skipping(column, text, "to leave those out")
                plan = keeping(column, text, "to plan them")
                questions.append(column.question(at, cause, leave, plan))
    return questions


def _crossed_out(main: Part, options: Options) -> list[Question]:
    key, table = main.key, main.table
    if key is None or not (struck := table.sheet.markup.struck):
        return []
    kept = rows_named(table, options.keep_rows)
    cells = [(key.index, row) if table.is_turned else (row, key.index) for row in key.rows]
    rows = [i for i, cell in enumerate(cells) if cell in struck and i not in kept]
    questions = []
    for name, i in {key.texts[i]: i for i in rows}.items():
        cause = f"{name!r:.40} is crossed out"
        answers = [skipping(key, name, "to leave it out"), keeping(key, name, "to plan it")]
        if not key.is_unique and key.texts.count(name) > sum(key.texts[k] == name for k in rows):
            cause, answers = f"{cause} in some rows; delete those", answers[1:]
        questions.append(key.question(i, cause, *answers))
        if len(questions) == _MOST_CROSSED:
            break
    return questions


def _calls_off(text: str, column: Column) -> bool:
    header = column.header
    if column.is_marks:
        is_said = says(header, "withdrawn") or is_word(header, "held")
        is_said = is_said or is_word(" ".join(x for x in words(header) if x != "is"), "closed")
        return bool(is_said and mark_of(text)) and not is_status(column)
    if column.is_numeric:
        return False
    is_remark = column.hint == "ignore" and not is_status(column)
    is_held = column.hint != "job" and is_word(text, "held")
    return says(text, "withdrawn") or is_held or (is_remark and _is_closed(text))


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
        if column is not part.key and column.mapped in (None, "status")
        for text, i in {t: i for i, t in enumerate(column.texts) if i not in kept}.items()
        if text and not (is_word(text, "open") or mark_of(text)) and _may_be_down(text, column)
    ]


def _may_be_down(text: str, column: Column) -> bool:
    if column.mapped or (is_machine_status(column) and column.is_marks):
        return True
    is_other = _is_plain_status(column.header) and any(is_word(x, "open") for x in column.words)
    is_said = is_word(text, "down") or (says(text, "down") and "to" in mentions(text))
    return is_other or (is_said and column.hint in (None, "ignore"))


def _doubtful_totals(part: Part, is_main: bool) -> list[Question]:
    label, questions = label_of(part.table), []
    for row in part.table.possible_totals[:20]:
        if row in label.rows:
            i = label.rows.index(row)
            name = label.texts[i]
            if is_main or says(name, "total"):
                cause = f"{name!r:.40} looks like a total or another figure on the table"
                answers = skipping(label, name, "to leave it out"), keeping(label, name, "if not")
                questions.append(label.question(i, cause, *answers))
    return questions

"""Rules written in words. They cannot be followed, so the verdict names them."""

import re
from collections.abc import Iterator

from upms.io.sheets.headers import says, words
from upms.io.sheets.part import Part, Remarks
from upms.io.sheets.template import INSTRUCTIONS
from upms.io.sheets.weekdays import days_in

NOTE = "a note"
_ORDERING = ("predecessor", "successor", "after")
_STOPPING = ("negative", "down", "breaks", "stop", "busy")
_NAMING = ("job", "family", "machine", "route", "tool", "resource", "key")
_MOMENT = re.compile(r"\d:\d\d|\d{4}-\d\d-\d\d|\d[./]\d\d?[./]\d|\d ?[ap]m\b")
_MOST_LINES = 500
_MOST_NAMED = 3


def sounds_like_rule(text: str) -> bool:
    return says(text, "rule", "hard", "latest_end", "eligible", *_ORDERING, *_STOPPING)


def name_written_rules(parts: list[Part], remarks: Remarks) -> None:
    found = [x.name for p in parts for x in p.table.left_out if x.reason == NOTE and _is_read(p)]
    texts = [text for part in parts for text in _free_texts(part) if sounds_like_rule(text)]
    if texts:
        names = _names(parts)
        found = [text for text in texts if _is_about_shop(text, names)] + found
    found = [text for text in dict.fromkeys(found) if text not in INSTRUCTIONS]
    remarks.unused += [f"the note {text[:60]!r}" for text in found[:_MOST_NAMED]]
    if more := len(found[_MOST_NAMED:]):
        remarks.unused.append(f"{more} more note{'s' * (more > 1)}")
    remarks.warnings += [
        f"{text[:200]!r} is not used: a rule needs a column or a table, as in upms template"
        for text in found[:20]
    ]


def _is_read(part: Part) -> bool:
    """Rather than set aside by the user, or a list of other or finished jobs."""
    table = part.table
    is_text = part.topic == "notes" or not any(column.is_numeric for column in table.columns)
    return part.kind != "ignored" or (is_text and not table.mapped and not part.matters)


def _free_texts(part: Part) -> Iterator[str]:
    table = part.table
    if not _is_read(part):
        return
    titles = table.titles[:-2]
    yield from (row.name for row in table.left_out if row.reason == "a footer")
    if part.kind == "ignored":
        yield from reversed(titles)
        lines = ([c.header, *c.texts[:_MOST_LINES]] for c in table.columns[:10])
        yield from (" ".join(filter(None, line)) for line in zip(*lines, strict=True))
        return
    # A title that only says what its table holds has been used.
    cues = ["rule"] if "breaks" in part.kind else ["rule", "down"]
    yield from (title for title in titles if says(title, *cues))
    for field in part.having("ignore"):
        column = field.source
        if field.matters or column.mapped or column.has_amounts:
            continue
        if column.is_apart or not column.header:
            yield from (column.header, *column.words)
        else:
            yield from (x for x in column.words if x.count(" ") > 1 and says(x, "rule", "negative"))


def _names(parts: list[Part]) -> set[str]:
    """Of jobs, families, machines and tools, as words with a space between."""
    fields = [field for part in parts for field in part.fields]
    names = [field.subject for field in fields]
    for field in fields:
        if field.role in _NAMING or field.source.hint == "family":
            names += field.source.names.listed[:5000]
    return {" ".join(words(name)) for name in names}


def _is_about_shop(text: str, names: set[str]) -> bool:
    found = words(text)
    if len(found) < 2:
        return False
    runs = {" ".join(found[i : i + k]) for i in range(len(found)) for k in (1, 2, 3, 4)}
    # "a" and "1" are in many a sentence that means no job.
    vague = {"i", *"0123456789", *["a"] * ("A" not in text.split()[1:])}
    if (runs & names) - vague:
        return True
    has_moment = _MOMENT.search(text) or any(days_in(word) for word in found if len(word) > 2)
    is_ordered = says(text, "rule", "negative") and says(text, *_ORDERING)
    return is_ordered or bool(has_moment and says(text, "rule", *_STOPPING))

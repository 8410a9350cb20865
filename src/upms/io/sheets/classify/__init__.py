"""Stage 3: each table gets a kind, and each column a role.

First come the facts: kinds, keys, and which names refer to which. Then decide.py gives every
column its role from those facts.
"""

from upms.io.sheets.classify import keys, links, obedience, rows
from upms.io.sheets.classify.decide import decide
from upms.io.sheets.classify.evidence import Shop
from upms.io.sheets.classify.kinds import part_of
from upms.io.sheets.classify.selection import select
from upms.io.sheets.options import Options
from upms.io.sheets.part import Part
from upms.io.sheets.questions import Question
from upms.io.sheets.table import Table


def classify(tables: list[Table], options: Options, parts: list[Part]) -> list[Question]:
    """Fills `parts`, as far as it gets. With questions, the roles take the likeliest answers."""
    parts += map(part_of, tables)
    obedience.require_known_names(tables, options)
    main = select(parts, options)
    questions = rows.leave_out_closed(main, options)
    keys.find_keys(main)
    questions += links.link_tables(main, parts, options)
    questions += rows.leave_out_others(main, parts, options)
    questions += decide(Shop(main, parts, options))
    if not questions:
        obedience.require_obeyed(parts, options)
    return questions

"""Which machines each job may use."""

import numpy as np
from numpy.typing import NDArray

from upms.io.sheets.assemble import amounts
from upms.io.sheets.assemble.fleet import Fleet
from upms.io.sheets.assemble.jobs import Jobs
from upms.io.sheets.headers import is_word, says
from upms.io.sheets.options import Options
from upms.io.sheets.part import Field
from upms.io.sheets.sheet import require_size
from upms.io.sheets.values import split_list

Fits = NDArray[np.bool_]


def allowed(jobs: Jobs, fleet: Fleet, options: Options) -> Fits | None:
    """(jobs, machines), or None if nothing is ruled out."""
    own = jobs.having("machine", "route", "not_machine", "machine_mark")
    theirs = fleet.having("products", "not_products", "upper_limit", "lower_limit")
    if not own and not theirs:
        return None
    require_size(jobs.count, fleet.count)
    fits = np.ones((jobs.count, fleet.count), dtype=bool)
    for table in dict.fromkeys(field.source.table for field in own):
        fits &= _by_jobs([field for field in own if field.source.table is table], jobs, fleet)
    for table in dict.fromkeys(field.source.table for field in theirs):
        fits &= _by_machines([x for x in theirs if x.source.table is table], jobs, options)
    return None if fits.all() else fits


def _by_jobs(fields: list[Field], jobs: Jobs, fleet: Fleet) -> Fits:
    """Within one table, columns of machines add up: a first choice and a second."""
    named, barred = np.zeros((2, jobs.count, fleet.count), dtype=bool)
    is_limited, table = np.zeros(jobs.count, dtype=bool), fields[0].source.table
    is_negative = any(says(title, "negative") for title in table.headings)
    for field in fields:
        if field.role == "machine_mark":
            is_barred = amounts.marks(field.column) == is_negative
            is_barred &= np.array(field.column.rows) != table.header_row  # the table lacks the job
            barred[:, fleet.find(field.subject, field.column)] |= is_barred[:, None]
            continue
        for job, places in enumerate(fleet.lists_in(field.column)):
            if places is not None:
                (barred if field.role == "not_machine" else named)[job, places] = True
                is_limited[job] |= field.role != "not_machine"
    fits: Fits = (named | ~is_limited[:, None]) & ~barred
    return fits


def _by_machines(fields: list[Field], jobs: Jobs, options: Options) -> Fits:
    count = len(fields[0].column.cells)
    fits = np.ones((jobs.count, count), dtype=bool)
    lists: dict[tuple[object, int], Fits] = {}
    for field in fields:
        if field.link is None:
            field.source.refuse(None, "no column of the jobs matches this one; correct its names")
        link = jobs.column(field.link)
        if field.role.endswith("limit"):
            sizes = amounts.numbers(link, options)[:, None]
            limits = amounts.numbers(field.column, options)
            fits &= ~(sizes > limits if field.role == "upper_limit" else sizes < limits)
            continue
        codes = np.array([link.names.find(text) for text in link.texts], dtype=int)
        for k, text in enumerate(field.column.texts):
            names = split_list(text, link.names)
            is_named = np.isin(codes, [link.names.find(name) for name in names])
            if field.role == "not_products":
                fits[:, k] &= ~is_named
            elif names or is_word(text, "all"):
                lists[field.link, k] = lists.get((field.link, k), False) | is_named | (not names)
    for (_, k), is_named in lists.items():
        fits[:, k] &= is_named
    return fits

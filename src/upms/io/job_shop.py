"""The text format of flexible job shops, as Brandimarte and Hurink et al. published theirs."""

import re
from collections.abc import Sequence
from itertools import islice

import numpy as np

from upms._checks import Wholes
from upms._shop import MOST_MACHINES
from upms.io.numbers import Numbers
from upms.problem import Problem

_LINE = re.compile(r"\S.*")
_LINES_JUDGED = 20
_MOST_TIMES = 50_000_000


def recognises(text: str) -> bool:
    """By a header of two or three numbers, and lines of which most are an order's steps."""
    header, *orders = (line[0].split() for line in islice(_LINE.finditer(text), _LINES_JUDGED))
    return len(header) in (2, 3) and 2 * sum(map(_is_routing, orders)) >= max(len(orders), 1)


def _is_routing(words: Sequence[str]) -> bool:
    at, steps = 1, 0
    while at < len(words) and words[at].isdecimal() and int(words[at][:9]) > 0:
        at, steps = at + 1 + 2 * int(words[at][:9]), steps + 1
    return steps > 0 and at == len(words) and words[0] == str(steps)


def parse(text: str) -> Problem:
    """`orders machines`, and maybe a number to ignore; then a line for each order.

    That has the number of its steps, and for each step a count and as many (machine, time) pairs.
    Machines count from 1, or from 0 if one of them is 0. Each step becomes a job.
    """
    numbers = Numbers(text)
    orders = numbers.count("the number of orders")
    m = numbers.count("the number of machines", least=1)
    if numbers.line_widths[0] == 3:
        numbers.table(1, 1, "the header", is_rows=False)
    line_ends = np.cumsum(numbers.line_widths)
    names, links, jobs, places = list[str](), [], [], list[int]()
    for order in range(orders):
        first = numbers.position
        for step in range(numbers.count(f"the number of steps of order {order + 1}", least=1)):
            what = f"the machines of step {step + 1} of order {order + 1}"
            count = numbers.count(f"the number of {what}", least=1)
            numbers.table(count, 2, what, is_rows=False)
            places += range(numbers.position - 2 * count, numbers.position, 2)
            jobs += [len(names)] * count
            links += [(len(names) - 1, len(names))] * (step > 0)
            names.append(f"J{order + 1}.{step + 1}")
        if line_ends[np.searchsorted(line_ends, numbers.position)] != numbers.position:
            numbers.refuse(first, f"the steps of order {order + 1} do not end with their line")
    numbers.finish()
    if m > MOST_MACHINES or len(names) * m > _MOST_TIMES:
        numbers.refuse(1, f"{m:g} machines are too many")
    at = np.array(places, dtype=np.int64)
    processing = np.full((len(names), m), np.inf)
    processing[jobs, _machines(numbers, at, np.array(jobs), m)] = numbers.values[at + 1]
    return Problem(processing, jobs=names, precedence=links)


def _machines(numbers: Numbers, at: Wholes, jobs: Wholes, m: int) -> Wholes:
    machines = numbers.values[at]
    lowest = int(0 not in machines)
    if (is_wrong := (machines % 1 > 0) | (machines >= m + lowest)).any():
        cause = f"machines are numbered {lowest} to {m - 1 + lowest}"
        place = int(at[is_wrong.argmax()])
        numbers.refuse(place, f"there is no machine {numbers.values[place]:g}: {cause}")
    indices = machines.astype(np.int64) - lowest
    firsts = np.unique(jobs * m + indices, return_index=True)[1]
    if len(firsts) < len(at):
        place = int(np.delete(at, firsts)[0])
        numbers.refuse(place, f"a step lists machine {numbers.values[place]:g} twice")
    return indices

"""The benchmark format of Rabadi."""

from upms.io.numbers import Numbers
from upms.problem import Problem


def parse(text: str) -> Problem:
    """m, n, n rows of m times, and m matrices whose diagonals are the first setups."""
    numbers = Numbers(text)
    if _has_leading_number(numbers):
        numbers.table(1, 1, "the header", is_rows=False)
    m = numbers.count("the number of machines", least=1)
    n = numbers.count("the number of jobs")
    if n == 0:
        numbers.finish()
        return Problem([], machines=m)
    processing = numbers.table(n, m, f"the times of {n:g} jobs on {m:g} machines")
    setup = numbers.table(m * n, n, f"the {m} setup matrices of {n} x {n}").reshape(m, n, n)
    numbers.finish()
    return Problem(processing, setup=setup, first_setup=setup.diagonal(axis1=1, axis2=2))


def _has_leading_number(numbers: Numbers) -> bool:
    """Some published files begin with a number that means nothing."""
    head = numbers.values[:3].tolist()
    for skipped in range(len(head) - 1):
        m, n = head[skipped : skipped + 2]
        if len(numbers.values) == skipped + 2 + n * m + m * n * n:
            return skipped == 1
    # Neither count fits. The layout tells which reading the error should describe.
    return bool(numbers.line_widths[:3].tolist() == [1, 1, 1] and head[0] != 1)

"""The benchmark format of Vallada and Ruiz, which Fanjul-Peyro and Ruiz use without setups."""

import numpy as np

from upms._checks import Floats
from upms.io.numbers import Numbers
from upms.problem import Problem


def parse(text: str) -> Problem:
    """`n m 1`, `m`, n rows of (machine, time) pairs; then maybe `SSD` and a matrix a machine."""
    numbers = Numbers(text, labels=r"SSD|M[0-9]{1,9}")
    n = numbers.count("the number of jobs")
    m = numbers.count("the number of machines", least=1)
    if numbers.count("the number of stages") != 1:
        numbers.refuse(2, "the header's third number, the number of stages, must be 1")
    if (again := numbers.count("the number of machines")) != m:
        numbers.refuse(3, f"the number of machines is {again:g} here, but {m:g} just before")
    if n == 0:
        return Problem([], machines=m)
    processing = _processing(numbers, n, m)
    if numbers.at_end:
        return Problem(processing)
    numbers.label("SSD")
    matrices = []
    for k in range(m):
        numbers.label(f"M{k}")
        matrices.append(numbers.table(n, n, f"the {n} x {n} setups of M{k}"))
    numbers.finish()
    return Problem(processing, setup=matrices)


def _processing(numbers: Numbers, n: int, m: int) -> Floats:
    first = numbers.position
    pairs = numbers.table(n, 2 * m, f"the times of {n:g} jobs on {m:g} machines")
    machines, times = pairs[:, 0::2], pairs[:, 1::2]
    order = machines.argsort(axis=1)
    is_wrong = (np.take_along_axis(machines, order, axis=1) != np.arange(m)).any(axis=1)
    if is_wrong.any():
        numbers.refuse(
            first + int(is_wrong.argmax()) * 2 * m,
            f"a job's row must name each machine from 0 to {m - 1} once, followed by its time",
        )
    return np.take_along_axis(times, order, axis=1)

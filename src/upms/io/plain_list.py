"""The plain format of P||Cmax benchmarks: a count of machines, a count of jobs, and the times."""

from upms.io.numbers import Numbers
from upms.problem import Problem


def recognises(text: str) -> bool:
    """Some files count the jobs first. Other formats hold more numbers than either count."""
    counts = [int(word) for word in text[:200].split()[:2] if word.isdecimal() and len(word) < 9]
    return (
        len(counts) == 2
        and min(counts) > 0
        and len(text.split(None, max(counts) + 2)) - 2 in counts
    )


def parse(text: str) -> Problem:
    numbers = Numbers(text)
    machines, jobs = (numbers.count("a count in the header", least=1) for _ in range(2))
    if jobs != len(numbers.values) - 2:
        machines, jobs = jobs, machines
    times = numbers.table(1, jobs, "the times", is_rows=False)[0]
    numbers.finish()
    return Problem(times, machines=machines)

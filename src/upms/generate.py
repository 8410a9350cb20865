"""Seeded random problems from the distributions of published experiments."""

import numpy as np

from upms import _checks as checks
from upms._checks import Floats
from upms._shop import MOST_MACHINES
from upms.errors import InputError
from upms.problem import Problem

# The least and the greatest processing time, then the same for setups.
_RANGES: dict[str, tuple[tuple[int, int], tuple[int, int] | None]] = {
    "senthilkumar": ((10, 100), None),
    "cruz-chavez": ((125, 175), None),
    "rabadi-balanced": ((50, 100), (50, 100)),
    "rabadi-processing": ((125, 175), (50, 100)),
    "rabadi-setup": ((50, 100), (125, 175)),
    "vallada-ruiz": ((1, 100), (1, 99)),
}
KINDS = tuple(_RANGES)
_MOST_TIMES = 250_000_000


def generate(
    kind: str, jobs: int, machines: int, seed: int = 0, *, max_setup: int | None = None
) -> Problem:
    """Draw a problem with whole, uniformly distributed times, as a paper's experiments do.

    Args:
        kind: "senthilkumar", "cruz-chavez", "rabadi-balanced", "rabadi-processing",
            "rabadi-setup" or "vallada-ruiz".
        seed: The same arguments give the same problem, on any platform.
        max_setup: For "vallada-ruiz" alone, whose sets use 9, 49, 99 (the default) and 124.
    """
    times, setups = _RANGES[checks.choice("kind", kind, KINDS)]
    n = checks.whole("jobs", jobs, 0, _MOST_TIMES)
    m = checks.whole("machines", machines, 1, MOST_MACHINES)
    # With the size in the seed, a small problem is not the beginning of a larger one.
    bits = np.random.PCG64([n, m, checks.whole("seed", seed, 0, 2**64 - 1)])
    if max_setup is not None:
        if kind != "vallada-ruiz":
            raise InputError(f"max_setup is for the kind 'vallada-ruiz', not {kind!r}")
        setups = 1, checks.whole("max_setup", max_setup, 1, 1_000_000)
    if kind == "senthilkumar":
        return Problem(_draw(bits, times, n), speeds=np.arange(1, m + 1))
    count = n * m * (n + 1 if setups else 1)
    if count > _MOST_TIMES:
        raise InputError(
            f"{n:,} jobs on {m:,} machines need {count:,} times; the most is {_MOST_TIMES:,}"
        )
    processing = _draw(bits, times, n, m)
    if setups is None:
        return Problem(processing)
    setup = _draw(bits, setups, m, n, n)
    if kind == "vallada-ruiz":
        np.einsum("kii->ki", setup)[:] = 0
        return Problem(processing, setup=setup)
    return Problem(processing, setup=setup, first_setup=setup.diagonal(axis1=1, axis2=2))


def _draw(bits: np.random.PCG64, between: tuple[int, int], *shape: int) -> Floats:
    """From the raw stream, which NumPy keeps fixed; its distributions may change by version."""
    least, greatest = between
    numbers = np.empty(shape)
    flat = numbers.reshape(-1)
    for part in np.array_split(flat, flat.size // 1_000_000 + 1):
        part[:] = bits.random_raw(part.size) % np.uint64(greatest - least + 1) + np.uint64(least)
    return numbers

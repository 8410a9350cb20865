"""Solves an experiment's requests by the same path as `upms.solve_many`."""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import closing
from pathlib import Path

from upms._console.tally import Tally
from upms.batch import check_settings, solve_each
from upms.errors import InputError
from upms.experiments._design import Outcome, Request


def solve_all(
    requests: Sequence[Request],
    label: str,
    executor: Executor | None = None,
    folder: Path | None = None,
) -> list[Outcome]:
    """The outcomes, in the requests' order. A table needs them all, so one failure ends it."""
    tasks = ((each.problem, check_settings(**each.options)) for each in requests)
    outcomes = {}
    with Tally(label, len(requests)) as tally, closing(solve_each(tasks, executor, folder)) as runs:
        for position, result, is_resumed in runs:
            if isinstance(result, InputError):
                raise result
            outcomes[position] = Outcome(result.value, result.bound, result.status, result.seconds)
            tally.advance(is_resumed)
    return [outcomes[position] for position in range(len(requests))]

"""What a solver returns."""

from dataclasses import dataclass, field

from upms.schedule import Schedule


@dataclass(frozen=True)
class Result:
    """A schedule, and how good it is proven to be.

    Attributes:
        schedule: The best schedule found.
        objective: Its name. A weighted sum is spelt out.
        value: The schedule's objective value, recomputed from the problem's own numbers.
        bound: No schedule has a lower value. None if no bound is known.
        status: "optimal" with a proof, and then `bound` equals `value`. Otherwise "feasible".
        seconds: Wall-clock time of the whole call.
        solver: Its name.
        history: (seconds, value, bound) whenever either changed, ending with the final ones.
    """

    schedule: Schedule = field(repr=False)
    objective: str
    value: float
    bound: float | None
    status: str
    seconds: float
    solver: str
    history: tuple[tuple[float, float, float | None], ...] = field(default=(), repr=False)

    @property
    def gap(self) -> float | None:
        """(value - bound) / value: 0.02 means that at most 2% is left to gain."""
        return relative_gap(self.value, self.bound)

    def _repr_html_(self) -> str:
        """What a notebook shows: the summary and the Gantt chart."""
        from upms.report.notebook import notebook_html

        return notebook_html(self)


def relative_gap(value: float, bound: float | None) -> float | None:
    """The distance from value to bound, as a share of the larger in size."""
    if bound is None:
        return None
    return 0.0 if value <= bound else (value - bound) / max(abs(value), abs(bound))

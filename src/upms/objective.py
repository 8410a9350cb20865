"""What to minimize: one measure, or a weighted sum of several."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from upms import _checks as checks
from upms._core.model.instance import Instance
from upms._fields import COSTS
from upms.errors import InputError
from upms.problem import Problem

MEASURES = ("makespan", "completion", "tardiness", "late_jobs", "max_lateness", "setup", "cost")
WEIGHTED = ("completion", "tardiness", "late_jobs")
NEED_DUE_DATES = ("tardiness", "late_jobs", "max_lateness")
_FACTOR_RANGE = (1e-30, 1e30)
_TERM = re.compile(r"\s*(?:(-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*\*\s*)?([A-Za-z][\w -]*?)\s*")


@dataclass(frozen=True)
class Objective:
    """`factors` maps each measure that counts to its factor."""

    factors: dict[str, float]

    @classmethod
    def parse(cls, given: Any) -> "Objective":
        """From a name, a mapping of names to factors, or text such as "10*tardiness + setup"."""
        if isinstance(given, Objective):
            return given
        if isinstance(given, str) and given in MEASURES:
            return cls({given: 1.0})
        factors = {}
        for name, factor in given.items() if isinstance(given, Mapping) else _terms(given):
            if checks.choice("objective", name, MEASURES) in factors:
                raise InputError(f"the objective names {name!r} twice")
            if checks.real(f"the factor of {name}", factor, 0):
                factors[name] = checks.real(f"the factor of {name}", factor, *_FACTOR_RANGE)
        if not factors:
            raise InputError("the objective needs at least one measure with a factor above 0")
        return cls(factors)

    @property
    def name(self) -> str:
        """The measure's name, or the sum spelt out."""
        terms = self.factors.items()
        return " + ".join(name if rate == 1 else f"{rate:.15g}*{name}" for name, rate in terms)

    def uses(self, measures: tuple[str, ...]) -> bool:
        return not self.factors.keys().isdisjoint(measures)

    def needs(self, problem: Problem) -> frozenset[str]:
        """The measures and features that a method must model to minimize this on the problem."""
        features = problem._features if self.uses(WEIGHTED) else problem._features - {"weights"}
        return features.union(self.factors)

    def instance(self, problem: Problem) -> Instance:
        """The problem in ticks that measure all that counts."""
        return problem._due_instance if self.uses(NEED_DUE_DATES) else problem._instance

    def require_data(self, problem: Problem) -> None:
        for name in self.factors:
            if name in NEED_DUE_DATES and problem.n_jobs and not has_due_dates(problem):
                raise InputError(f"the objective {name!r} needs due dates, and no job has one")
        if "cost" in self.factors and not has_costs(problem) and problem.skip_cost is None:
            raise InputError(
                "the objective 'cost' needs costs, and none are given: "
                "running_cost, setup_cost, first_setup_cost or skip_cost"
            )


def has_costs(problem: Problem) -> bool:
    return any(getattr(problem, name) is not None for name in COSTS)


def has_due_dates(problem: Problem) -> bool:
    return problem.due is not None and bool(np.isfinite(problem.due).any())


def _terms(text: Any) -> list[tuple[Any, float]]:
    if not isinstance(text, str):
        return [(text, 1.0)]
    terms = []
    for part in re.split(r"(?<!\d[eE])\+", text):
        match = _TERM.fullmatch(part)
        if match is None:
            raise InputError(
                f"cannot read {part.strip()!r:.40} in the objective. Give one of "
                f"{', '.join(MEASURES)}, or a sum such as '10*tardiness + makespan'"
            )
        terms.append((match[2], float(match[1] or 1)))
    return terms

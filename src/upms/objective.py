"""What to minimize: one measure, or a weighted sum of several."""

from dataclasses import dataclass
from typing import Any

from upms import _checks as checks

MEASURES = ("makespan", "completion")


@dataclass(frozen=True)
class Objective:
    """`factors` maps each measure that counts to its factor."""

    factors: dict[str, float]

    @classmethod
    def parse(cls, given: Any) -> "Objective":
        return cls({checks.choice("objective", given, MEASURES): 1.0})

    @property
    def name(self) -> str:
        """The measure's name, or the sum spelt out."""
        terms = self.factors.items()
        return " + ".join(name if factor == 1 else f"{factor:g}*{name}" for name, factor in terms)

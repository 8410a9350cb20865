"""The names of what a request can ask for. A method lists those that it models, and sees no other.

These groups never grow: a new feature gets a name of its own, so that nothing takes it unawares.
"""

from collections.abc import Set

from upms import _fields
from upms.errors import InputError

MACHINES = frozenset({"uniform", "unrelated", "ineligible"})
DATES = frozenset({"release", "ready", "breaks", "setup_needs_job"})
JOB_MEASURES = frozenset({"completion", "tardiness", "late_jobs", "weights"})
PLAN_MEASURES = frozenset({"makespan", "max_lateness", "setup"})
TIMED = MACHINES | DATES | JOB_MEASURES | PLAN_MEASURES | {"setups"}
RULES = frozenset(
    {"shifts", "no_pause", "deadlines", "forbidden", "skips", "endless_breaks", "cost"}
)
WAITING = frozenset({"precedence", "resources"})


def unmodelled(needs: Set[str], models: Set[str]) -> str | None:
    """What `models` lacks, in words."""
    if needs <= models:
        return None
    words = {feature.name: feature.words for feature in _fields.FEATURES}
    return " or ".join(words.get(name, name) for name in sorted(needs - models))


def require(who: str, needs: Set[str], models: Set[str]) -> None:
    if words := unmodelled(needs, models):
        raise InputError(f"{who} does not model {words}")

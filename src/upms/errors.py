"""What bad input raises, and rules that no schedule keeps."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from upms.schedule import Schedule


class InputError(ValueError):
    """Input that upms cannot use. The message names the place and the cause."""


class NoScheduleError(InputError):
    """No schedule keeps every rule. The message names the jobs and rules in the way.

    Attributes:
        proven: True if none exists, and False if none was found in time.
        closest: The plan that breaks the rules least, or None.
    """

    # What no schedule can beat, if one was not found in time.
    _bound: float | None = None

    def __init__(
        self, message: str, proven: bool = False, closest: "Schedule | None" = None
    ) -> None:
        super().__init__(message)
        self.proven, self.closest = proven, closest

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.proven, self.closest)

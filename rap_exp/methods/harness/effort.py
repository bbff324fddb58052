"""An equal effort for every heuristic of a comparison."""

from dataclasses import dataclass
from typing import Protocol

from rap_exp.parts.ranges import POSITIVE, NumberRange


class _Spender(Protocol):
    """What `Effort` needs to know of a method."""

    @property
    def is_exact(self) -> bool: ...


_EVALUATIONS = NumberRange("a whole number from 1 to 10^15", lambda x: 1 <= x <= 1e15, whole=True)


@dataclass(frozen=True)
class Effort:
    """What each heuristic of a comparison spends, in place of its own limits.

    If both limits are given, a run ends at the first that it reaches. Exact methods ignore an
    effort.

    Args:
        evaluations: The number of evaluations.
        seconds: The search time, without set-up and compiling.

    Raises:
        InputError: If a limit is not positive.

    Example:
        >>> from rap_exp import benchmark, solve
        >>> solve(benchmark("bricker"), "ga", effort=Effort(evaluations=500)).evaluations
        500
    """

    evaluations: int | None = None
    seconds: float | None = None

    def __post_init__(self) -> None:
        """Check that each limit that is set is a positive number."""
        for name, allowed in (("evaluations", _EVALUATIONS), ("seconds", POSITIVE)):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, allowed.validate(value, f"effort.{name}"))

    def __bool__(self) -> bool:
        """Return whether any limit is set."""
        return self.evaluations is not None or self.seconds is not None

    def binds(self, method: _Spender) -> bool:
        """Return whether this effort limits a method, as it does any that is not exact.

        Args:
            method: The method.
        """
        return bool(self) and not method.is_exact

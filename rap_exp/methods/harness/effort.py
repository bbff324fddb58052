"""An equal effort for every heuristic of a comparison."""

from dataclasses import dataclass
from typing import Protocol

from rap_exp.parts.ranges import POSITIVE, Range


class _Spender(Protocol):
    @property
    def is_exact(self) -> bool: ...


_EVALUATIONS = Range("a whole number from 1 to 10^15", lambda x: 1 <= x <= 1e15, whole=True)


@dataclass(frozen=True)
class Effort:
    """What a heuristic spends, in place of its own limits. Of the two, the first reached holds."""

    evaluations: int | None = None
    seconds: float | None = None

    def __post_init__(self) -> None:
        for name, allowed in (("evaluations", _EVALUATIONS), ("seconds", POSITIVE)):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, allowed.clean(value, f"effort.{name}"))

    def __bool__(self) -> bool:
        return self.evaluations is not None or self.seconds is not None

    def binds(self, method: _Spender) -> bool:
        return bool(self) and not method.is_exact

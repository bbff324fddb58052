"""A command that refuses an option given twice, where Click would keep the last in silence."""

from collections import Counter
from typing import Any

from typer.core import TyperCommand

from rap_exp.errors import InputError


class StrictCommand(TyperCommand):
    """A Typer command that raises an error if a single-valued option is repeated."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Parse the arguments as Typer does, after checking for repeated options."""
        _, _, order = self.make_parser(ctx).parse_args(args=list(args))
        for option, times in Counter(order).items():
            harmless = getattr(option, "is_flag", False) and not set(option.secondary_opts) & {
                *args
            }
            if times > 1 and not (option.multiple or harmless):
                raise InputError(f"{option.opts[0]} is given {times} times, but takes one value.")
        return super().parse_args(ctx, args)

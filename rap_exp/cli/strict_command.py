"""The class of our commands, which groups its help and refuses an option that is given twice."""

from collections import Counter
from typing import Any

from typer.core import TyperCommand

from rap_exp.cli.help_pages import EXAMPLES, help_sections
from rap_exp.errors import InputError


class StrictCommand(TyperCommand):
    """A Typer command that raises an error if a single-valued option is repeated."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Write the arguments and the options under their headings."""
        for title, parameters in help_sections(self.get_params(ctx)):
            records = (parameter.get_help_record(ctx) for parameter in parameters)
            with formatter.section(title):
                formatter.write_dl([record for record in records if record])

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        """Write the command's examples, each on one line so that it can be pasted."""
        if examples := EXAMPLES.get(self.name or ""):
            with formatter.section("Examples, with the files in examples/"):
                for purpose, arguments in examples.items():
                    formatter.write_text(f"{purpose}:")
                    formatter.write(f"    rap-exp {self.name} {arguments}\n")

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Parse the arguments as Typer does, but refuse a repeat, of which it keeps the last."""
        _, _, order = self.make_parser(ctx).parse_args(args=list(args))
        for option, times in Counter(order).items():
            harmless = getattr(option, "is_flag", False) and not set(option.secondary_opts) & {
                *args
            }
            if times > 1 and not (option.multiple or harmless):
                raise InputError(f"{option.opts[0]} is given {times} times, but takes one value.")
        return super().parse_args(ctx, args)

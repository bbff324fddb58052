"""`python -m benchmarks [SUITE ...]` prints each suite's tables; see docs/benchmarks.md."""

import sys
from importlib import import_module

import pandas as pd

from rap_exp.analysis import to_markdown

SUITES = ("exact", "scale", "heuristics", "commands", "sweeps", "pages", "tuning", "accuracy")


def main(names: list[str]) -> None:
    if unknown := set(names) - set(SUITES):
        sys.exit(f"There is no suite {unknown.pop()!r}. The suites: {', '.join(SUITES)}.")
    for name in names or SUITES:
        for title, rows in import_module(f"benchmarks.{name}").run():
            print(f"\n## {name}: {title}\n\n{to_markdown(pd.DataFrame(rows))}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])

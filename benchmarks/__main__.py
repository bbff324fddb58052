"""`python -m benchmarks [SUITE ...]` prints the figures of docs/explanation/benchmarks.md."""

import subprocess
import sys
from importlib import import_module

import pandas as pd

from rap_exp.analysis import to_markdown

SUITES = (
    "exact",
    "scale",
    "awkward",
    "structures",
    "networks",
    "heuristics",
    "scorer",
    "languages",
    "fronts",
    "continuous",
    "families",
    "reading",
    "commands",
    "sweeps",
    "pages",
    "tuning",
    "accuracy",
)


def main(names: list[str]) -> None:
    if unknown := set(names) - set(SUITES):
        sys.exit(f"There is no suite {unknown.pop()!r}. The suites: {', '.join(SUITES)}.")
    if len(names) == 1:
        for title, rows in import_module(f"benchmarks.{names[0]}").run():
            print(f"\n## {names[0]}: {title}\n\n{to_markdown(pd.DataFrame(rows))}", flush=True)
        return
    # A child's peak memory starts from its parent's, so no suite may inherit another's.
    for name in names or SUITES:
        if subprocess.run([sys.executable, "-m", "benchmarks", name], check=False).returncode:
            sys.exit(f"The suite {name} failed.")


if __name__ == "__main__":
    main(sys.argv[1:])

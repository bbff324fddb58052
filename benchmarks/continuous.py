"""The six problems with chosen reliabilities: the proof beside RePyability's search, and ga."""

from statistics import median

from benchmarks.measuring import Tables, rounded, timed
from benchmarks.peers import repyability
from rap_exp import benchmark, solve

CLASSIC = ("series", "series_parallel", "bridge", "overspeed")


def _row(name: str) -> dict[str, object]:
    problem = benchmark(f"rrap_{name}")
    best = solve(problem)
    seconds, failing = (
        median(timed(lambda: solve(problem))[1] for _ in range(5)),
        1 - best.objective,
    )
    gaps = [(best.objective - solve(problem, "ga", seed).objective) / failing for seed in range(10)]
    theirs = dict.fromkeys(("RePyability", "its seconds", "ratio"), "")
    if name in CLASSIC:
        reliability, spent = repyability.continuous(problem)
        figures = f"{reliability:.12f}", rounded(spent), rounded(spent / seconds)
        theirs = dict(zip(theirs, figures, strict=True))
    return {
        "problem": name,
        "status": str(best.status),
        "reliability": f"{best.objective:.12f}",
        "proven to": f"{(best.bound - best.objective) / failing:.0e}",
        "seconds": rounded(seconds),
        **theirs,
        "ga within 1e-5": f"{sum(gap < 1e-5 for gap in gaps)}/10",
    }


def run() -> Tables:
    rows = [_row(name) for name in (*CLASSIC, "pharma", "large")]
    yield "tolerances and gaps as shares of the unreliability", rows

"""`dp` beside RePyability, HiGHS and CP-SAT on the cases of the literature."""

from statistics import geometric_mean, median

from benchmarks.measuring import Tables, literature_cases, rounded
from benchmarks.peers import Answer, ask
from rap_exp import benchmark

SECONDS = 10  # a peer that is stopped is counted as if it had finished then
OUR_REPEATS = 9


def check_agreement(ours: Answer, theirs: Answer, slack: float = 1e-8) -> None:
    """Neither may find a design above the other's bound."""
    for one, other in ((ours, theirs), (theirs, ours)):
        if one.log_reliability is not None and one.log_reliability > other.bound + slack:
            raise AssertionError(f"The solvers disagree: {ours} against {theirs}")


def run() -> Tables:
    rows = []
    for name in ("fyffe", "coit_konak_3"):
        (ours,), our_peak = ask("dp", [benchmark(name)], SECONDS, 101)
        (theirs,), their_peak = ask(
            "repyability", [benchmark(name)], SECONDS, 3 if name == "fyffe" else 1
        )
        check_agreement(ours, theirs)
        rows.append(
            {
                "case": name,
                "dp, ms": rounded(1000 * ours.seconds),
                "RePyability, s": rounded(theirs.seconds),
                "ratio": rounded(theirs.seconds / ours.seconds),
                "dp, MB": round(our_peak),
                "RePyability, MB": round(their_peak),
            }
        )
    yield "beside RePyability", rows

    by_problem, peaks = {}, dict.fromkeys(("dp", "highs", "cp_sat"), 0.0)
    for name, problems in literature_cases().items():
        answers = []
        for solver in peaks:
            found, peak = ask(solver, problems, SECONDS, OUR_REPEATS if solver == "dp" else 1)
            answers.append(found)
            peaks[solver] = max(peaks[solver], peak)
        by_problem[name] = list(zip(*answers, strict=True))
    by_problem["all 141"] = [case for cases in by_problem.values() for case in cases]
    yield "beside the better of HiGHS and CP-SAT", [_row(*item) for item in by_problem.items()]
    yield "peak memory, MB", [{solver: round(peak) for solver, peak in peaks.items()}]


def _row(name: str, cases: list[tuple[Answer, ...]]) -> dict[str, object]:
    for ours, *peers in cases:
        for theirs in peers:
            check_agreement(ours, theirs)
    ratios = [min(highs.seconds, sat.seconds) / ours.seconds for ours, highs, sat in cases]
    ours, highs, sat = zip(*cases, strict=True)
    return {
        "cases": name,
        "dp, median ms": rounded(1000 * median(a.seconds for a in ours)),
        "HiGHS, median ms": rounded(1000 * median(a.seconds for a in highs)),
        "CP-SAT, median ms": rounded(1000 * median(a.seconds for a in sat)),
        "ratio, geometric mean": rounded(geometric_mean(ratios)),
        "least ratio": rounded(min(ratios)),
        "proven": " / ".join(str(sum(a.proven for a in each)) for each in (ours, highs, sat)),
    }

"""Generated problems with three decimal resources, each solver being given the same time."""

from benchmarks.exact import check_agreement
from benchmarks.measuring import Tables, rounded
from benchmarks.peers import Answer, ask
from rap_exp import Problem, benchmark

SECONDS = 9  # which leaves dp a second for its menus
FAMILIES = ("rising", "tradeoff", "grouped")


def _problem(family: str, subsystems: int, **options: float) -> Problem:
    return benchmark(
        "generated", family=family, subsystems=subsystems, resources=3, decimals=2, **options
    )


def _gap(answer: Answer) -> float:
    return answer.bound - answer.log_reliability


def _outcome(answer: Answer, ours: Answer) -> str:
    if answer.log_reliability is None:
        return f"no design in {answer.seconds:.1f} s"
    if answer.proven:
        return f"proven in {answer.seconds:.2f} s"
    behind = (
        "" if answer is ours else f", {ours.log_reliability - answer.log_reliability:.0e} behind"
    )
    return f"gap {_gap(answer):.0e} in {answer.seconds:.1f} s{behind}"


def run() -> Tables:
    rows = []
    for subsystems in (200, 2000):
        for family in FAMILIES:
            row: dict[str, object] = {"subsystems": subsystems, "family": family}
            (ours,), peak = ask("dp", [_problem(family, subsystems)], SECONDS)
            row |= {"dp": _outcome(ours, ours), "dp, MB": round(peak)}
            for solver, title in (("highs", "HiGHS"), ("cp_sat", "CP-SAT")):
                (theirs,), peak = ask(solver, [_problem(family, subsystems)], SECONDS + 1)
                check_agreement(ours, theirs, 1e-6)
                row |= {title: _outcome(theirs, ours), f"{title}, MB": round(peak)}
            rows.append(row)
    yield "at equal time", rows

    rows = []
    sizes = [(20, 4, 8), (200, 4, 8), (2000, 4, 8), (20_000, 4, 8), (20, 30, 10), (200, 30, 10)]
    for subsystems, types, units in sizes:
        allowances = (10,) if subsystems * types > 5000 and subsystems != 2000 else (7, 10, 14)
        problems = [
            _problem(family, subsystems, types=types, max_units=units, allowance=allowance, seed=1)
            for family in FAMILIES
            for allowance in allowances
        ]
        answers, peak = ask("dp", problems, SECONDS)
        times = sorted(answer.seconds for answer in answers)
        rows.append(
            {
                "subsystems": subsystems,
                "types": types,
                "units": units,
                "proven": f"{sum(answer.proven for answer in answers)}/{len(answers)}",
                "largest gap": f"{max(map(_gap, answers)):.0e}".replace("0e+00", "0"),
                "median s": rounded(times[len(times) // 2]),
                "longest s": rounded(times[-1]),
                "MB": round(peak),
            }
        )
    yield "growth of dp, on another seed and three tightnesses of budget", rows

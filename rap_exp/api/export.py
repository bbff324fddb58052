"""The integer program of a series, with one binary for each menu entry, for another solver.

Solvers' tolerances are absolute, and -ln R may be 1e-12. So the objective, and each row that needs
it, is scaled by a power of ten, for which a quick search gives the size of a good design.
"""

import json
import math
import os
from pathlib import Path

import numpy as np

from rap_exp.api.export_unscaled import unscaled_text
from rap_exp.api.solve import solve
from rap_exp.errors import InputError
from rap_exp.laws.law import MIX, REPAIRMEN, STANDBY
from rap_exp.methods.exact.integer_programs.lp_files import FORMATS, BinaryProgram, LinearConstraint
from rap_exp.methods.exact.knapsack.reductions import forbidden_entries
from rap_exp.models import model_for
from rap_exp.parts.log_probability import LOG_ZERO
from rap_exp.problem.problem import Problem
from rap_exp.runtime.output_files import save

_SIZE = 1e4  # about what a good design's objective, or a target, is scaled to
_CUT_OFF = 100  # times _SIZE; a larger coefficient would swamp those that matter


def export(problem: Problem, path: str | os.PathLike[str], *, unscaled: bool = False) -> None:
    """Write a problem's integer program to a file, for another solver.

    The file's first lines say how to get the answer from its objective.

    Args:
        problem: A series problem whose objective is reliability, availability or a resource.
        path: The file to write. Its suffix, `.lp` or `.mps`, gives the format.
        unscaled: Whether to write the first release's form, which maximises ln R and has that
            release's names of variables. A solver's tolerances may then hide the best design.

    Raises:
        InputError: If no one linear program describes the problem, or the file cannot be written.

    Example:
        >>> from tempfile import TemporaryDirectory
        >>> from rap_exp import benchmark
        >>> with TemporaryDirectory() as folder:
        ...     export(benchmark("bricker"), Path(folder) / "bricker.lp")
        ...     "choose_s1" in (Path(folder) / "bricker.lp").read_text()
        True
    """
    target = Path(path)
    if (write := FORMATS.get(target.suffix.lower())) is None:
        raise InputError(f"{target} must end in .lp or .mps, to say which format it is.")
    if problem.front:
        raise InputError("A front takes many integer programs. Set front to null for one of them.")
    if problem.continuous:
        raise InputError(
            "Where unit reliabilities are chosen, the cost is not linear, so there is no "
            "integer program to export."
        )
    if not problem.objective_function.is_log_probability:
        name = problem.objective_function.name
        raise InputError(
            f"The {name} is not linear, so there is no single integer program to export."
        )
    if problem.shares_demand:
        raise InputError(
            "Under a demand curve, ln R is no sum over the subsystems, so no linear program has "
            "this problem. rap-exp solve proves its optimum."
        )
    if not problem.system.is_series:
        raise InputError(
            "Only in a series is ln R a sum over the subsystems, so no linear program has this "
            "structure. rap-exp solve proves its optimum."
        )
    text = unscaled_text(problem, target.suffix.lower()) if unscaled else write(_program(problem))
    save(target, text)


def _program(problem: Problem) -> BinaryProgram:
    """Build the integer program, with its objective and rows scaled for a solver's tolerances."""
    model = model_for(problem)
    menus = model.menus()
    every, hazards = np.arange(len(menus.value)), np.abs(np.maximum(menus.value, LOG_ZERO))
    amounts = {
        name: menus.usage[:, r] / 10.0 ** model.ticks[r].decimals
        for r, name in enumerate(problem.resources)
    }
    names, rows = [], []
    for i, configurations in enumerate(menus.rows):
        names += [_variable_name(i, row) for row in configurations]
        entries = every[menus.start[i] : menus.start[i + 1]]
        rows.append(
            LinearConstraint(f"choose_s{i + 1}", entries, np.ones(len(entries)), 1, equal=True)
        )
    for n, name in enumerate(problem.budget, start=1):
        r, scale = problem.resources.index(name), _resource_scale(amounts[name])
        limit = min(model.limits[r], np.maximum.reduceat(menus.usage[:, r], menus.start[:-1]).sum())
        rows.append(
            LinearConstraint(
                f"budget_{n}", every, amounts[name] * scale, model.ticks[r].amount(limit) * scale
            )
        )
    for n, entries in enumerate(forbidden_entries(model, menus), start=1):
        rows.append(
            LinearConstraint(f"forbidden_{n}", entries, np.ones(len(entries)), len(entries) - 1)
        )
    if problem.minimize and problem.target:
        allowed = abs(problem.objective_function.least_merit(problem.target))
        scale = _power_of_ten(_SIZE / (allowed or hazards[hazards > 0].min(initial=1)))
        rows.append(
            LinearConstraint(
                "target", every, np.minimum(hazards * scale, _CUT_OFF * _SIZE), allowed * scale
            )
        )
        scale = _resource_scale(amounts[problem.minimize])
        costs, reading = (
            amounts[problem.minimize] * scale,
            [f"The least {_quoted(problem.minimize)} = objective / {scale:g}"],
        )
    else:
        good = min(
            -(solve(problem, max_evaluations=200_000, time_limit=10).log_reliability or 0),
            -LOG_ZERO,
        )
        scale = _power_of_ten(_SIZE / (good or hazards[hazards > 0].min(initial=1)))
        costs = np.minimum(hazards * scale, _CUT_OFF * _SIZE)
        reading = [
            f"{problem.objective_function.measure} = exp(-objective / {scale:g})",
            f"Entries too poor for a good design have their cost cut to {_CUT_OFF * _SIZE:g}.",
        ]
    return BinaryProgram(names, costs, rows, [*reading, *_legend(problem)])


def _power_of_ten(about: float) -> float:
    """Round a number down to a power of ten."""
    return float(f"1e{min(math.floor(math.log10(about)), 300) if about < math.inf else 300}")


def _resource_scale(amounts: np.ndarray) -> float:
    """Return a resource's scale factor: 1, unless its amounts are very small or very large."""
    largest = np.abs(amounts).max()
    return 1.0 if largest == 0 or 1 <= largest <= 1e7 else _power_of_ten(_SIZE / largest)


def _variable_name(subsystem: int, row: np.ndarray) -> str:
    """Name the binary variable of one configuration, as in `s2_p1x3`."""
    units = "".join(f"_p{j + 1}x{row[j]}" for j in np.flatnonzero(row[MIX]))
    crew = f"_r{row[REPAIRMEN]}" if row[REPAIRMEN] else ""
    spares = int(row[STANDBY])
    standby = f"_standby{spares}" if spares > 1 else "_standby" * spares
    return f"s{subsystem + 1}{units}{crew}{standby}"


def _quoted(name: str) -> str:
    """Quote a user's name for a comment, where it can break no format."""
    return json.dumps(name[:30])[:61].rstrip("\\").removesuffix('"') + '"'


def _legend(problem: Problem) -> list[str]:
    """Return the comment lines that explain the variables and name the subsystems and parts."""
    lines = [
        "Minimise, with the solver's gap set to 0.",
        "The binary s2_p1x3_p4x1 gives subsystem 2 three units of part 1 and one of part 4.",
        "After that, _rN is N repairmen, and _standby has the spares stand by.",
        *["Under the mixed strategy, _standby is one cold spare, and _standbyN is N."]
        * any(rules.redundancy == "mixed" for rules in problem.rules),
        *(f"budget_{n} = {_quoted(name)}" for n, name in enumerate(problem.budget, start=1)),
    ]
    for i, subsystem in enumerate(problem.subsystems, start=1):
        lines.append(f"s{i} = {_quoted(subsystem.name)}")
        lines += [f"s{i} p{j} = {_quoted(part.name)}" for j, part in enumerate(subsystem.parts, 1)]
    return lines

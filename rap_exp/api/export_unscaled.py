"""The integer program as the first release exported it: ln R is maximised, without scaling.

Scripts that read the objective or the variables' names rely on this form. A solver's absolute
tolerances can make it return a design that is not the best, so it is not the default.
"""

import json
import math
import tempfile
from pathlib import Path

import numpy as np

from rap_exp.laws.law import MIX, REPAIRMEN, STANDBY
from rap_exp.methods.exact.integer_programs.highs import IntegerProgram
from rap_exp.methods.exact.knapsack.reductions import forbidden_entries
from rap_exp.models import model_for
from rap_exp.parts.log_probability import LOG_ZERO
from rap_exp.problem.problem import Problem

_COMMENT_MARKS = {".lp": "\\", ".mps": "*"}


def unscaled_text(problem: Problem, suffix: str) -> str:
    """Return the text of the program's file, as HiGHS writes it for the suffix .lp or .mps."""
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder) / f"program{suffix}"
        _unscaled_program(problem).highs.writeModel(str(draft))
        body = draft.read_text()
    return "".join(f"{_COMMENT_MARKS[suffix]} {line}\n" for line in _legend(problem)) + body


def _unscaled_program(problem: Problem) -> IntegerProgram:
    """Build the program that maximises ln R, or minimises a resource subject to a target."""
    model = model_for(problem)
    menus = model.menus()
    every, value = np.arange(len(menus.value)), np.maximum(menus.value, LOG_ZERO)
    amounts = {
        name: menus.usage[:, r] / 10.0 ** model.ticks[r].decimals
        for r, name in enumerate(problem.resources)
    }
    objective = amounts[problem.minimize] if problem.minimize else value
    program = IntegerProgram(objective, np.ones(len(every)), small_matrix_value=1e-12)
    highs = program.highs
    for i, rows in enumerate(menus.rows):
        entries = every[menus.start[i] : menus.start[i + 1]]
        highs.passRowName(program.add_row(entries, 1, 1, 1), f"choose_s{i + 1}")
        for entry, row in zip(entries.tolist(), rows, strict=True):
            highs.passColName(entry, _variable_name(i, row))
    for n, (name, budget) in enumerate(problem.budget.items(), start=1):
        highs.passRowName(program.add_row(every, amounts[name], -math.inf, budget), f"budget_{n}")
    for n, entries in enumerate(forbidden_entries(model, menus), start=1):
        row_index = program.add_row(entries, 1, -math.inf, len(entries) - 1)
        highs.passRowName(row_index, f"forbidden_{n}")
    if problem.minimize and problem.target:
        highs.setMinimize()
        floor = problem.objective_function.least_merit(problem.target)
        size = -floor or 1.0  # so that a solver's tolerance is a relative one
        weights = np.maximum(value / size, -2)  # any entry below -1 misses the target by itself
        highs.passRowName(program.add_row(every, weights, floor / size, math.inf), "target")
    return program


def _variable_name(subsystem: int, row: np.ndarray) -> str:
    """Name the binary variable of one configuration, as in `s2_p1x3_o1`.

    The first release had no subsystem with both repairmen and standby. Those end in `_standby`.
    """
    units = "".join(f"_p{j + 1}x{row[j]}" for j in np.flatnonzero(row[MIX]))
    option = row[REPAIRMEN] or row[STANDBY]
    both = "_standby" if row[REPAIRMEN] and row[STANDBY] else ""
    return f"s{subsystem + 1}{units}{f'_o{option}' if option else ''}{both}"


def _legend(problem: Problem) -> list[str]:
    """Return the comment lines that explain the variables and name the subsystems and parts."""
    lines = [
        "The binary s2_p1x3_p4x1 gives subsystem 2 three units of part 1 and one of part 4.",
        "A last _oN is N repairmen, or with N = 1, cold standby.",
    ]
    names = {f"budget_{n}": name for n, name in enumerate(problem.budget, start=1)}
    for i, subsystem in enumerate(problem.subsystems, start=1):
        names[f"s{i}"] = subsystem.name
        names |= {f"s{i} p{j}": part.name for j, part in enumerate(subsystem.parts, start=1)}
    return lines + [f"{symbol} = {json.dumps(name[:30])}" for symbol, name in names.items()]

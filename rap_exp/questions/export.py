"""The integer program as an LP or MPS file, for another solver."""

import json
import math
import os
import tempfile
from pathlib import Path

import numpy as np

from rap_exp.errors import InputError
from rap_exp.files import save
from rap_exp.methods.knapsack.reductions import forbidden_entries
from rap_exp.methods.programs.highs import Program
from rap_exp.models import model_for
from rap_exp.models.active import LOG_ZERO
from rap_exp.problem.problem import Problem

_COMMENT = {".lp": "\\", ".mps": "*"}


def export(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write one binary for each menu entry. The objective is ln R, or the minimised resource."""
    target = Path(path)
    suffix = target.suffix.lower()
    if suffix not in _COMMENT:
        raise InputError(f"{target} must end in .lp or .mps, to say which format it is.")
    if problem.model in ("risk", "percentile"):
        raise InputError(
            f"The {problem.objective} is not linear, so no one integer program has it."
        )
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder) / f"program{suffix}"
        _program(problem).highs.writeModel(str(draft))
        body = draft.read_text()
    save(target, "".join(f"{_COMMENT[suffix]} {line}\n" for line in _legend(problem)) + body)


def _program(problem: Problem) -> Program:
    model = model_for(problem)
    menus = model.menus()
    every, value = np.arange(len(menus.value)), np.maximum(menus.value, LOG_ZERO)
    amounts = {
        name: menus.usage[:, r] / 10.0 ** model.ticks[r].decimals
        for r, name in enumerate(problem.resources)
    }
    gains = amounts[problem.minimize] if problem.minimize else value
    program = Program(gains, np.ones(len(every)), small_matrix_value=1e-12)
    highs = program.highs
    for i, rows in enumerate(menus.rows):
        entries = every[menus.start[i] : menus.start[i + 1]]
        highs.passRowName(program.add_row(entries, 1, 1, 1), f"choose_s{i + 1}")
        for entry, row in zip(entries.tolist(), rows, strict=True):
            units = "".join(f"_p{j + 1}x{row[j]}" for j in np.flatnonzero(row[:-1]))
            highs.passColName(entry, f"s{i + 1}{units}" + (f"_o{row[-1]}" if row[-1] else ""))
    for n, (name, budget) in enumerate(problem.budget.items(), start=1):
        highs.passRowName(program.add_row(every, amounts[name], -math.inf, budget), f"budget_{n}")
    for n, entries in enumerate(forbidden_entries(model, menus), start=1):
        highs.passRowName(
            program.add_row(entries, 1, -math.inf, len(entries) - 1), f"forbidden_{n}"
        )
    if problem.target is not None:
        highs.setMinimize()
        size = -math.log(problem.target) or 1.0  # so that a solver's tolerance is a relative one
        scaled = np.maximum(value / size, -2)  # any entry below -1 misses the target by itself
        highs.passRowName(
            program.add_row(every, scaled, math.log(problem.target) / size, math.inf), "target"
        )
    return program


def _legend(problem: Problem) -> list[str]:
    """Users' names appear only here, quoted, where they can break no format."""

    def quoted(name: str) -> str:
        return json.dumps(name[:30])

    lines = [
        "The binary s2_p1x3_p4x1 gives subsystem 2 three units of part 1 and one of part 4.",
        "A last _oN is N repairmen, or with N = 1, cold standby.",
        *(f"budget_{n} = {quoted(name)}" for n, name in enumerate(problem.budget, start=1)),
    ]
    for i, subsystem in enumerate(problem.subsystems, start=1):
        lines.append(f"s{i} = {quoted(subsystem.name)}")
        lines += [f"s{i} p{j} = {quoted(part.name)}" for j, part in enumerate(subsystem.parts, 1)]
    return lines

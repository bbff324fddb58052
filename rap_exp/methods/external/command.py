"""A method that is a program in any language, as docs/reference/command-protocol.md describes."""

import math
import shlex
from pathlib import Path
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field, PrivateAttr, StringConstraints, field_validator

from rap_exp.errors import InputError
from rap_exp.methods.external import protocol
from rap_exp.methods.external.problem_description import problem_json
from rap_exp.methods.external.program import Program, running_program
from rap_exp.methods.external.program_files import find_executable, program_fingerprint
from rap_exp.methods.harness.heuristic import Heuristic
from rap_exp.methods.harness.scorer import Scorer
from rap_exp.methods.harness.search import Search
from rap_exp.problem.problem import Problem

_ParameterName = Annotated[str, StringConstraints(pattern=r"^\w[\w.-]*$")]


class Command(Heuristic):
    """A method that starts a program, scores the designs that it prints, and sends it the scores.

    The program runs in the folder in which the method was made, so relative paths mean the same on
    every worker.

    Attributes:
        command: The executable and its arguments. They never pass through a shell.
        parameters: The program's parameters. Each is passed as a further argument, `--name=value`.
        timeout: The most seconds that the program may take over one batch, or None for no limit.

    Example:
        >>> import sys
        >>> from rap_exp import benchmark, solve
        >>> from rap_exp.runtime.installation import EXAMPLES
        >>> method = Command(command=[sys.executable, EXAMPLES / "anneal.py"], max_evaluations=300)
        >>> solve(benchmark("bricker"), method).evaluations
        300
    """

    serves_fronts: ClassVar[bool] = True

    command: list[str] = Field(default=[])
    parameters: dict[_ParameterName, Any] = Field(default={})
    timeout: float | None = Field(default=60.0, gt=0)

    _folder: Path = PrivateAttr(default_factory=Path.cwd)

    @field_validator("command", mode="before")
    @classmethod
    def _as_words(cls, command: Any) -> Any:
        """Take one name as a command without arguments, and numbers and paths as text."""
        words = [command] if isinstance(command, str | Path) else command or []
        if not isinstance(words, list | tuple):
            return words
        return [_as_text(w) if isinstance(w, int | float | Path) else w for w in words]

    @field_validator("parameters")
    @classmethod
    def _check_values(cls, parameters: dict[str, Any]) -> dict[str, Any]:
        """Refuse a parameter that cannot be written as one argument."""
        for name, value in parameters.items():
            is_finite = not isinstance(value, float) or math.isfinite(value)
            if not (isinstance(value, str | int | float | None) and is_finite):
                raise ValueError(f"{name} must be a finite number, text, true, false or null")
        return parameters

    def model_post_init(self, context: object) -> None:
        """Raise ValueError if the executable is missing, so that no sweep starts without it."""
        if self.command:
            find_executable(self.command[0], self._folder)

    def refusal(self, problem: Problem) -> str | None:
        if not self.command:
            return "it has no program to run. Name one, as in 'method.command=[./my_search]'"
        return super().refusal(problem)

    def describe_program(self) -> dict[str, str]:
        code = program_fingerprint(self.command, self._folder)
        return {"program": shlex.join(self.command), "code": code}

    def compile(self) -> None:
        protocol.parse_designs(b"1\n", 1)

    def explore(self, scorer: Scorer, search: Search) -> None:
        if search.over:
            return
        seed, is_first_start = _next_seed(search)
        parameters = {k: v for k, v in sorted(self.parameters.items()) if v is not None}
        command = [*self.command, *(f"--{k}={_as_text(v)}" for k, v in parameters.items())]
        description = problem_json(scorer, search, parameters)
        with running_program(command, self._folder, description, self.timeout) as program:
            program.send(protocol.opening_lines(scorer, seed, search.evaluations_left))
            _score_batches(program, scorer, search, is_first_start)
            with search.setting_up():  # the wait for it to exit is no part of the search
                program.finish()


def _score_batches(program: Program, scorer: Scorer, search: Search, is_first_start: bool) -> None:
    """Score the program's batches until it exits or the effort is spent.

    A run's first batch is awaited even past the time limit. Otherwise a program that never flushes
    its output would pass for one that found no design.
    """
    seconds = math.inf if is_first_start else search.seconds_left
    while (designs := program.receive(scorer.size, seconds)) is not None and not search.over:
        before = search.evaluations
        try:
            scores = scorer(designs)
        except InputError:  # the rows have been checked, so only empty batches are left
            raise program.failure("floods its output with empty lines.") from None
        program.send(protocol.score_lines(scores, search.evaluations - before))
        if search.over:
            return
        seconds = search.seconds_left


def _next_seed(search: Search) -> tuple[int, bool]:
    """Return the seed for a start of the program, and whether this is the run's first start.

    The first start gets the run's own seed. A later one gets a seed from the run's generator, or it
    would only repeat the first.
    """
    unused = np.random.default_rng(search.seed).bit_generator.state
    is_first = search.rng.bit_generator.state == unused
    drawn = int(search.rng.integers(2**31))
    return search.seed if is_first else drawn, is_first


def _as_text(value: object) -> str:
    """Write a value as an argument, with truth values in lower case as they are in a config."""
    return str(value).lower() if isinstance(value, bool) else str(value)

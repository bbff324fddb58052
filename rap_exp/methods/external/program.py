"""A running program: its three pipes, and the diagnosis of whatever it does wrong.

No call here blocks without a limit, and no buffer grows without one.
"""

import math
import os
import re
import shlex
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from subprocess import PIPE

import numpy as np

from rap_exp.errors import ServiceError
from rap_exp.methods.external.program_files import find_executable
from rap_exp.methods.external.protocol import BadLineError, parse_designs
from rap_exp.runtime import operating_system

PROBLEM_VARIABLE = "RAP_EXP_PROBLEM"
MAX_BATCH_BYTES = 64_000_000
_CHUNK_BYTES = 65_536
_KEPT_ERROR_BYTES = 16_000  # of standard error, for the failure record
_QUOTED_LINES, _QUOTED_CHARACTERS = 10, 1000  # of standard error, for the message
_EXIT_SECONDS = 2.0  # that a program has to exit, once its input has ended
_POLL_SECONDS = 0.05
_MAX_BLANKS = 200  # on a line that counts as empty
_EMPTY_LINE = re.compile(rb"\n[ \t]{0,%d}\n" % _MAX_BLANKS)


class ProgramError(ServiceError):
    """A method's program could not start, failed, or broke the protocol."""


@contextmanager
def running_program(
    command: list[str], folder: Path, problem_json: str, timeout: float | None
) -> Iterator["Program"]:
    """Start a program in `folder`, and end it and all that it started when the block ends.

    `problem_json` is written to a temporary file, whose path is in the program's environment.
    """
    with ExitStack() as cleanup:
        handle, path = tempfile.mkstemp(".json", "rap-exp-problem-")
        cleanup.callback(Path(path).unlink, missing_ok=True)
        with open(handle, "w", encoding="utf-8") as file:
            file.write(problem_json)
        try:
            process = cleanup.enter_context(
                operating_system.guarded_process(
                    [find_executable(command[0], folder), *command[1:]],
                    path,
                    cwd=folder,
                    env=os.environ | {PROBLEM_VARIABLE: path},
                    bufsize=0,
                    **dict.fromkeys(("stdin", "stdout", "stderr"), PIPE),
                )
            )
        except (OSError, ValueError) as error:
            raise ProgramError(f"{shlex.join(command)} could not be started: {error}.") from None
        yield Program(process, shlex.join(command)[:300], timeout or math.inf)


class Program:
    """The conversation with a program that has been started.

    Args:
        process: The program's process, with unbuffered pipes.
        name: What messages call the program.
        timeout: The most seconds that the program may take over one batch.
    """

    def __init__(self, process: operating_system.Process, name: str, timeout: float) -> None:
        assert process.stdin and process.stdout and process.stderr
        self._process, self._name, self._timeout = process, name, timeout
        self._stdin, self._stdout = process.stdin, process.stdout.fileno()
        self._readable = [self._stdout, process.stderr.fileno()]  # the pipes that have not ended
        for pipe in (self._stdin.fileno(), *self._readable):
            os.set_blocking(pipe, False)
        self._unsent, self._errors = bytearray(), b""
        # What has been received and not parsed. It begins with the end of the line before it.
        self._received = bytearray(b"\n")
        self._has_proposed = False

    def send(self, lines: bytes) -> None:
        """Write what the program's input has room for. The rest follows as the program reads."""
        if self._stdin.closed:
            return
        self._unsent += lines
        try:
            del self._unsent[: os.write(self._stdin.fileno(), self._unsent)]
        except BlockingIOError:
            pass
        except OSError:  # it has closed its input; `receive` finds out whether it has failed
            self._end_input()

    def receive(self, size: int, seconds: float) -> np.ndarray | None:
        """Return the next batch of designs, as rows of `size` numbers.

        Returns None if the program has exited normally, or if `seconds` pass first.

        Raises:
            ProgramError: If the program fails, breaks the protocol, or exceeds the timeout.
        """
        started, searched, has_exited = time.monotonic(), 0, False
        while True:
            # A program that does not read its scores is given no more.
            if not self._unsent and (end := _EMPTY_LINE.search(self._received, searched)):
                designs = self._parse(end.start() + 1, size)
                del self._received[: end.end() - 1]
                self._has_proposed |= len(designs) > 0
                return designs
            searched = 0 if self._unsent else max(len(self._received) - _MAX_BLANKS - 2, 0)
            waited = time.monotonic() - started
            if len(self._received) > MAX_BATCH_BYTES:
                raise self._flood(size)
            if waited > self._timeout:
                raise self._hang(size)
            if waited > seconds:
                self._check_first_lines(size)
                return None
            if self._exchange(0 if has_exited else min(_POLL_SECONDS, seconds - waited)):
                continue
            if has_exited:  # and all that it wrote has been read since
                self._check_exit(size)
                return None
            if has_exited := self._process.poll() is not None:
                self._end_input()

    def finish(self) -> None:
        """Send the last scores, end the program's input, and give it a moment to exit."""
        deadline = time.monotonic() + _EXIT_SECONDS
        while self._process.poll() is None and time.monotonic() < deadline:
            if not self._unsent:
                self._end_input()
            self._received.clear()
            self._exchange(_POLL_SECONDS)

    def failure(self, cause: str) -> ProgramError:
        """Return an error that names the program and the cause, and quotes its standard error."""
        self._exchange(0)
        kept = self._errors.decode(errors="replace").strip()
        quoted = "\n".join(kept.splitlines()[-_QUOTED_LINES:])[-_QUOTED_CHARACTERS:]
        ending = f"Its standard error ends:\n{quoted}" if kept else "Its standard error is empty."
        error = ProgramError(f"{self._name} {cause} {ending}")
        if kept != quoted:
            error.add_note(f"More of its standard error:\n{kept}")
        return error

    def _exchange(self, seconds: float) -> bool:
        """Wait up to `seconds` for the pipes, serve them, and return whether any output arrived."""
        writing = [self._stdin.fileno()] if self._unsent else []
        if not self._readable and not writing:  # it is about to exit, or has closed its pipes
            seconds = min(seconds, 0.001)
        arrived = False
        for pipe in operating_system.wait_for_pipes(self._readable, writing, seconds):
            if pipe in writing:
                self.send(b"")
                continue
            with suppress(BlockingIOError):
                if not (data := os.read(pipe, _CHUNK_BYTES)):
                    self._readable.remove(pipe)
                elif pipe == self._stdout:
                    self._received += data.replace(b"\r", b"")
                    arrived = True
                else:
                    self._errors = (self._errors + data)[-_KEPT_ERROR_BYTES:]
        return arrived

    def _end_input(self) -> None:
        """Close the program's standard input, dropping whatever was not yet sent."""
        self._unsent.clear()
        self._stdin.close()

    def _parse(self, end: int, size: int) -> np.ndarray:
        """Parse the received lines up to the position `end`, or raise ProgramError."""
        try:
            return parse_designs(bytes(self._received[1:end]), size)
        except BadLineError as error:
            raise self.failure(str(error)) from None

    def _check_first_lines(self, size: int) -> None:
        """Raise ProgramError if an unfinished batch begins badly, which is then the real cause."""
        end = _EMPTY_LINE.search(self._received, 0, _CHUNK_BYTES)
        self._parse(
            1 + (end.start() if end else self._received.rfind(b"\n", 0, _CHUNK_BYTES)), size
        )

    def _flood(self, size: int) -> ProgramError:
        """Return the error for a program that has written too much."""
        self._check_first_lines(size)
        without = "reading its scores" if self._unsent else "the empty line that ends a batch"
        megabytes = MAX_BATCH_BYTES // 10**6
        return self.failure(f"floods its output: it wrote {megabytes} MB without {without}.")

    def _hang(self, size: int) -> ProgramError:
        """Return the error for a program that has exceeded the timeout."""
        self._check_first_lines(size)
        if self._unsent:
            cause = "It does not read its input."
        elif self._received.strip():
            cause = "Its batch lacks the empty line at its end, or was not flushed."
        else:
            cause = "It hangs, or did not flush its standard output after the empty line."
        return self.failure(
            f"sent no complete batch for {self._timeout:g} s. {cause} If it is only slow, raise "
            "method.timeout."
        )

    def _check_exit(self, size: int) -> None:
        """Raise ProgramError unless the program has exited with status 0 after a whole batch."""
        if status := self._process.returncode:
            raise self.failure(operating_system.cause_of_death(status))
        if self._received.strip():
            self._received += b"\n"
            self._check_first_lines(size)
            raise self.failure("exited before the empty line that ends a batch.")
        if not self._has_proposed:
            raise self.failure("exited without proposing a design.")

"""A program's process during one run: starting it, talking to it, and leaving nothing behind."""

import os
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from time import monotonic

from malsbench.errors import InputError
from malsbench.system.pipes import Pipes
from malsbench.system.processes import end_tree
from malsbench.user.failures import CannotRun

_CONNECT_SECONDS = 30.0  # MATLAB can take most of that to start
_CONNECT_VARIABLE = "MALSBENCH_CONNECT_SECONDS"
_STALL_SECONDS = 10.0  # of silence in the middle of a message
_TAIL_BYTES = 600  # of the error output, for a failed run's message


class Hangup(Exception):
    """The program has ended, or has closed its pipes."""


class Session:
    """Use it in a `with`, whose end is the program's too."""

    def __init__(
        self, command: Sequence[str], folder: Path, variables: Mapping[str, str], scratch: Path
    ) -> None:
        """Start the program, with the names of its pipes in its environment."""
        self._pipes = Pipes(scratch)
        self._errors = tempfile.TemporaryFile(dir=scratch)  # noqa: SIM115 (closed in `close`)
        names = {
            "MALSBENCH_REQUESTS": self._pipes.requests,
            "MALSBENCH_REPLIES": self._pipes.replies,
        }
        try:
            self._process = subprocess.Popen(
                command,
                cwd=folder,
                env={**os.environ, **variables, **names},
                stdin=subprocess.DEVNULL,
                stderr=self._errors,
            )
        except OSError as error:
            self._close_files()
            raise CannotRun(
                f"Cannot start {command[0]}: {error.strerror}. Build it, or correct the command."
            ) from None

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *exception: object) -> None:
        end_tree(self._process.pid)
        self._process.wait()
        self._close_files()

    def _close_files(self) -> None:
        self._pipes.close()
        self._errors.close()

    def connect(self, greeting: memoryview) -> None:
        """Wait for the program's first message."""
        seconds = _connect_seconds()
        try:
            self.receive(greeting, seconds)
        except TimeoutError:
            raise TimeoutError(
                f"The program did not connect within {seconds:g} seconds. It must use one of the "
                f"adapters. If it starts slowly, set {_CONNECT_VARIABLE}."
            ) from None
        self._pipes.expect_hangup()

    def receive(self, buffer: memoryview, patience: float | None = _STALL_SECONDS) -> None:
        """Fill the buffer. Without `patience`, the program may think for as long as it likes."""
        filled, silent_since = 0, None
        while filled < len(buffer):
            count = self._pipes.read_into(buffer[filled:])
            if count:
                filled, silent_since = filled + count, None
                continue
            if count == 0 or self._process.poll() is not None:
                raise Hangup
            silent_since = silent_since or monotonic()
            limit = _STALL_SECONDS if filled else patience
            if limit is not None and monotonic() - silent_since > limit:
                raise TimeoutError(
                    "The program stopped in the middle of a message. Check that it sends as many "
                    "points as it announces, each with all its variables."
                )

    def send(self, message: memoryview) -> None:
        last_progress = monotonic()
        while len(message):
            if count := self._pipes.write(message):
                message, last_progress = message[count:], monotonic()
            elif self._process.poll() is not None:
                raise Hangup
            elif monotonic() - last_progress > _STALL_SECONDS:
                raise TimeoutError("The program does not read our replies. Use an adapter.")

    def wait(self) -> int:
        """The program's exit code, once it has one."""
        return self._process.wait()

    def last_words(self) -> str:
        """A sentence with the end of the program's error output, or "" if it wrote none."""
        size = self._errors.seek(0, os.SEEK_END)
        self._errors.seek(max(0, size - _TAIL_BYTES))
        text = " ".join(self._errors.read().decode(errors="replace").split())
        return f" Its error output ends: {text}" if text else ""


def _connect_seconds() -> float:
    given = os.environ.get(_CONNECT_VARIABLE, "")
    try:
        return float(given) if given else _CONNECT_SECONDS
    except ValueError:
        raise InputError(f"{_CONNECT_VARIABLE} must be a number, not {given!r}.") from None

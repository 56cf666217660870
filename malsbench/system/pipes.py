"""A pair of named pipes, which a program in any language can open as two ordinary files.

No call blocks for longer than POLL_SECONDS, so the caller can watch the program meanwhile.
"""

import os
import select
import sys
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

from malsbench.system.processes import POLL_SECONDS

if sys.platform == "win32":
    import _winapi

    _BUFFER_BYTES = 2**16
    _PIPE_ACCESS_OUTBOUND, _REJECT_REMOTE_CLIENTS = 2, 8  # _winapi has no names for these

    class Pipes:
        """`requests` and `replies` are the paths that the program opens."""

        def __init__(self, folder: Path) -> None:
            stem = rf"\\.\pipe\malsbench-{uuid.uuid4().hex}"
            self.requests, self.replies = f"{stem}-requests", f"{stem}-replies"
            self._handles = [_create(self.requests), _create(self.replies)]
            self._connecting = [_winapi.ConnectNamedPipe(x, overlapped=True) for x in self._handles]
            self._reading: Any = None
            self._writing: Any = None

        def expect_hangup(self) -> None:
            """Windows reports a closed pipe without being asked."""

        def read_into(self, buffer: memoryview) -> int | None:
            """The number of bytes read: 0 if the pipe was closed, and None if none came yet."""
            try:
                if self._reading is None:
                    if not _is_done(self._connecting[0]):
                        return None
                    self._reading, _ = _winapi.ReadFile(self._handles[0], len(buffer), True)
                if not _is_done(self._reading):
                    return None
                reading, self._reading = self._reading, None
                count, _ = reading.GetOverlappedResult(True)
            except OSError:
                return 0
            buffer[:count] = reading.getbuffer()
            return count or None

        def write(self, message: memoryview) -> int:
            """The number of bytes written, which is 0 if the program took none yet."""
            try:
                if self._writing is None:
                    if not _is_done(self._connecting[1]):
                        return 0
                    part = bytes(message[:_BUFFER_BYTES])
                    self._writing, _ = _winapi.WriteFile(self._handles[1], part, True)
                if not _is_done(self._writing):
                    return 0
                writing, self._writing = self._writing, None
                return int(writing.GetOverlappedResult(True)[0])
            except OSError:
                return 0

        def close(self) -> None:
            for operation in filter(None, [*self._connecting, self._reading, self._writing]):
                with suppress(OSError):
                    operation.cancel()
                    operation.GetOverlappedResult(True)
            for handle in self._handles:
                _winapi.CloseHandle(handle)

    def _create(name: str) -> int:
        """Both pipes go both ways, because some languages open a file for more than they need."""
        mode = _winapi.PIPE_ACCESS_INBOUND | _PIPE_ACCESS_OUTBOUND | _winapi.FILE_FLAG_OVERLAPPED
        sizes = _BUFFER_BYTES, _BUFFER_BYTES
        return _winapi.CreateNamedPipe(name, mode, _REJECT_REMOTE_CLIENTS, 1, *sizes, 0, 0)

    def _is_done(operation: Any) -> bool:
        waited = _winapi.WaitForSingleObject(operation.event, int(1000 * POLL_SECONDS))
        return waited == _winapi.WAIT_OBJECT_0

else:

    class Pipes:
        """`requests` and `replies` are the paths that the program opens."""

        def __init__(self, folder: Path) -> None:
            stem = folder / uuid.uuid4().hex
            self.requests, self.replies = f"{stem}-requests", f"{stem}-replies"
            for path in (self.requests, self.replies):
                os.mkfifo(path, 0o600)
            # We hold both ends of each, so the program may open them in any order without waiting.
            self._input = os.open(self.requests, os.O_RDONLY | os.O_NONBLOCK)
            self._spare: Any = os.open(self.requests, os.O_WRONLY)
            self._output = os.open(self.replies, os.O_RDWR | os.O_NONBLOCK)

        def expect_hangup(self) -> None:
            """Now that the program holds the requests' pipe, its closing ends our reading."""
            if self._spare is not None:
                os.close(self._spare)
                self._spare = None

        def read_into(self, buffer: memoryview) -> int | None:
            """The number of bytes read: 0 if the pipe was closed, and None if none came yet."""
            if select.select([self._input], [], [], POLL_SECONDS)[0]:
                return os.readv(self._input, [buffer])
            return None

        def write(self, message: memoryview) -> int:
            """The number of bytes written, which is 0 if the program took none yet."""
            try:
                return os.write(self._output, message)
            except BlockingIOError:
                select.select([], [self._output], [], POLL_SECONDS)
                return 0

        def close(self) -> None:
            self.expect_hangup()
            os.close(self._input)
            os.close(self._output)
            for path in (self.requests, self.replies):
                with suppress(OSError):
                    Path(path).unlink()

"""Python's side of the link through which a user's machine code calls its black box."""

import ctypes
import time
from collections.abc import Callable, Generator
from typing import Any, NamedTuple

import numpy as np

from malsbench.numerics.arrays import Floats
from malsbench.numerics.bundles import packed
from malsbench.problem import direct
from malsbench.problem.counting import CountedProblem
from malsbench.problem.groups import Groups, flattened, unflattened
from malsbench.user.logbook import Logbook

# Python needs only the first argument. C lets a function ignore its later ones.
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p)
_WAIT_SECONDS = 1e-5


class Handlers(NamedTuple):
    """What a black box does for machine code."""

    refuse: Callable[[Floats], object]  # it gets a point that was not evaluated
    pause: Callable[[], int]  # it says after how many evaluations to be called next
    score_rows: Callable[[Floats, Floats], None] | None  # if the objective takes batches
    note_groups: Callable[[Any], None]
    true_groups: Callable[[], Groups]


class Linked:
    """Hands the rare events of a link to a black box, and keeps the link alive."""

    def __init__(
        self,
        problem: CountedProblem,
        bounds: tuple[Floats, Floats],
        logbook: Logbook,
        handlers: Handlers,
    ) -> None:
        self._logbook, self.handlers = logbook, handlers
        self._names: dict[int, str] = {}  # by slot
        self.error: BaseException | None = None  # from a pause, or from Ctrl-C
        server = self._serve()
        next(server)
        self._callbacks = _CALLBACK(server.send), _CALLBACK(_wait)
        tell, wait = (ctypes.cast(one, ctypes.c_void_p).value or 0 for one in self._callbacks)
        self.link = direct.new_link(problem, *bounds, tell, wait)
        self.link.state.pause_at, self.link.state.takes_batches = 1, bool(handlers.score_rows)
        self._packed = packed(self.link)
        self.address: int = self._packed.ctypes.data

    def _serve(self) -> Generator[float, int, None]:
        """A generator resumes inside its `try`, so it also catches a Ctrl-C from meanwhile."""
        while True:
            try:
                while True:
                    self._handle((yield 0.0))
            except GeneratorExit:
                raise
            except BaseException as error:  # no exception can cross machine code
                self.error = self.error or error
                self.link.problem.tally.remaining = 0

    def _handle(self, address: int) -> None:
        state = self.link.state
        if state.event == direct.PAUSED:
            state.pause_at = self.handlers.pause()
        elif state.event == direct.REFUSED:
            self.handlers.refuse(numbers_at(address, int(state.detail)).copy())
        elif state.event == direct.BATCH and self.handlers.score_rows:
            rows, dim = int(state.detail), len(self.link.lower)
            scores, points = np.split(numbers_at(address, rows * (1 + dim)), [rows])
            self.handlers.score_rows(points.reshape(rows, dim), scores)
        elif state.event == direct.NOTED_GROUPS:
            self.handlers.note_groups(unflattened(numbers_at(address, int(state.detail)).tolist()))
        elif state.event == direct.WANTS_GROUPS:
            self._give_true_groups(address)
        else:
            self._names[int(state.detail)] = ctypes.string_at(address).decode()
            self._hand_over(int(state.detail))

    def _give_true_groups(self, address: int) -> None:
        """Write them to the address if there is room, and say how much they need, or else −1."""
        state = self.link.state
        room, state.detail = int(state.detail), -1
        numbers = flattened(self.handlers.true_groups())
        if len(numbers) <= room:
            numbers_at(address, len(numbers))[:] = numbers
        state.detail = len(numbers)

    def _hand_over(self, slot: int) -> None:
        """Give a slot's latest value to the logbook, which says when it wants the next."""
        link = self.link
        count, value = int(link.log_counts[slot]), float(link.log_values[slot])
        link.log_due[slot] = self._logbook.note(self._names[slot], count, value)
        link.log_counts[slot] = -1

    def close(self) -> None:
        """Refuse all further calls, and collect the last value of each logged name."""
        self.link.state.is_closed = 1
        for slot in self._names:
            if self.link.log_counts[slot] >= 0:
                self._hand_over(slot)


def numbers_at(address: int, count: int) -> Floats:
    """The memory at an address, as a vector."""
    return np.ctypeslib.as_array((ctypes.c_double * count).from_address(address or 0))


def _wait(unused: Any) -> float:
    time.sleep(_WAIT_SECONDS)
    return 0.0

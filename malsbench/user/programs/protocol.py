"""Version 1 of the protocol, from our side. Every number is a little-endian 64-bit float.

the program sends                        we reply
the version, 1                           D, the budget, a seed, D lower and D upper bounds
a count n, and n points of D numbers     a count m, and m errors. If m < n, the run is over.
−1, a count n, and n numbers            nothing. They are groups: each size, and then the members.
"""

from pathlib import Path
from time import perf_counter

import numpy as np

from malsbench.errors import InputError
from malsbench.numerics.arrays import Floats
from malsbench.problem.batches import RowEvaluator
from malsbench.problem.counting import CountedProblem
from malsbench.problem.groups import MAX_GROUP_MEMBERS, unflattened
from malsbench.user.black_box import LateCalls, fault_of
from malsbench.user.failures import Failure, SearchEnd
from malsbench.user.group_notes import GroupNotes
from malsbench.user.kind import Arena
from malsbench.user.programs.session import Hangup, Session

VERSION = 1
_GROUPS_FOLLOW = -1  # in place of a count of points
MAX_BATCH_NUMBERS = 10**8  # 800 MB in one request
_SEED_LIMIT = 2**31 - 1  # a seed from 1 to below this suits every language's generator


def draw_seed(rng: np.random.Generator) -> int:
    """The seed that a program or another library's algorithm is given."""
    return int(rng.integers(1, _SEED_LIMIT))


def run_program(words: list[str], folder: Path, arena: Arena) -> SearchEnd:
    """Start a program in a folder, and serve it until its run is over."""
    problem, groups = arena.problem, arena.calls.groups
    server = _Server(RowEvaluator(problem, arena.all_at_once), groups, draw_seed(arena.rng))
    with Session(words, folder, {"MALSBENCH_NAME": arena.name}, arena.scratch) as session:
        try:
            server.serve(session)
        except Hangup:
            pass
        except (InputError, TimeoutError) as error:
            failure = f"{error}{session.last_words()}"
            if isinstance(error, TimeoutError) and server.started_at is None:
                return SearchEnd(failure=Failure(failure), never_connected=True)
            has_counted = problem.finished and not groups.fault
            return SearchEnd(server.seconds(), None if has_counted else Failure(failure))
        return _ending(server, session, problem)


def _ending(server: "_Server", session: Session, problem: CountedProblem) -> SearchEnd:
    """Wait for the program to exit, and judge its run."""
    seconds = server.seconds()
    code = None if server.late.go_on else session.wait()
    if server.started_at is None:
        failure = f"The program ended (exit code {code}) before it connected. Use an adapter."
    elif problem.finished:
        note = ""
        if code and not server.late.count:
            note = f"ended with exit code {code} after its last evaluation. The run counts."
        return SearchEnd(seconds, note=note and note + session.last_words())
    elif code != 0:
        failure = f"The program ended with exit code {code}."
    elif server.in_request:
        failure = "The program ended in the middle of a message."
    elif not problem.tally.evaluations:
        failure = "The program ended without evaluating a point."
    else:
        return SearchEnd(seconds)
    return SearchEnd(seconds, Failure(failure + session.last_words()))


class _Server:
    """Answers a program's requests for one run."""

    def __init__(self, evaluate: RowEvaluator, groups: GroupNotes, seed: int) -> None:
        self._evaluate_rows, self._problem = evaluate, evaluate.problem
        self._groups, self._seed = groups, seed
        self.started_at: float | None = None
        self.finished_at: float | None = None
        self.in_request, self.late = False, LateCalls()

    def seconds(self) -> float:
        """From the program's greeting to its last evaluation, or until now."""
        return (self.finished_at or perf_counter()) - self.started_at if self.started_at else 0.0

    def serve(self, session: Session) -> None:
        """Greet the program, and evaluate its points until it hangs up, or will not stop."""
        problem, number = self._problem, np.empty(1)
        session.connect(number_bytes := _bytes_of(number))
        self.started_at = perf_counter()
        if number[0] != VERSION:
            raise InputError(
                f"The program began with {number[0]:g}, where version {VERSION} of the protocol "
                "begins with 1. Use one of the adapters."
            )
        setup = np.r_[problem.dim, problem.max_evals, self._seed, problem.lower, problem.upper]
        session.send(_bytes_of(setup))
        size = 0  # the buffers are kept for as long as the batches have one size
        while not self.late.go_on:
            session.receive(number_bytes, patience=None)
            self.in_request = True
            if number[0] == _GROUPS_FOLLOW:
                self._take_groups(session)
                continue
            if not size or number[0] != size:
                size = self._checked_count(float(number[0]))
                points, reply = np.empty((size, problem.dim)), np.empty(1 + size)
                values, point_bytes, reply_bytes = reply[1:], _bytes_of(points), _bytes_of(reply)
            session.receive(point_bytes)
            self.in_request = False
            reply[0] = done = self._evaluate(points, values)
            if done < size:
                self.late.note()
            session.send(reply_bytes[: reply.itemsize * (1 + done)])

    def _take_groups(self, session: Session) -> None:
        session.receive(_bytes_of(count := np.empty(1)))
        if not (0 <= count[0] <= 2 * MAX_GROUP_MEMBERS and count[0] % 1 == 0):
            raise InputError(
                f"The program announced groups of {count[0]:g} numbers. Use an adapter."
            )
        if len(numbers := np.empty(int(count[0]))):
            session.receive(_bytes_of(numbers))
        self.in_request = False
        self._groups.note(unflattened(numbers.tolist()))
        if self._problem.finished:
            self.finished_at = self.finished_at or perf_counter()

    def _checked_count(self, count: float) -> int:
        most = MAX_BATCH_NUMBERS // self._problem.dim
        if not (1 <= count <= most and count.is_integer()):
            raise InputError(
                f"The program announced {count:g} points, where a request has 1 to {most}. Check "
                "that it sends a count, and then that many points with all their variables."
            )
        return int(count)

    def _evaluate(self, points: Floats, values: Floats) -> int:
        """Evaluate the points, and return how many the run still had room for."""
        done = self._evaluate_rows(points, values)
        if self._problem.finished:
            self.finished_at = self.finished_at or perf_counter()
        elif done < len(points):
            place = "Variable {i}, counted from 0,"
            raise InputError(fault_of(points[done], self._problem, place, "Clip it to them."))
        return done


def _bytes_of(numbers: Floats) -> memoryview:
    return numbers.data.cast("B")

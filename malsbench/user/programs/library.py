"""A program that was built as a shared library. It runs in our process, and needs no pipes."""

import ctypes
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import perf_counter

from malsbench.errors import InputError
from malsbench.problem.groups import unflattened
from malsbench.user.black_box import link_of
from malsbench.user.failures import CannotRun, SearchEnd
from malsbench.user.kind import Arena
from malsbench.user.linking import numbers_at
from malsbench.user.programs.protocol import draw_seed
from malsbench.user.supervision import ending_of, supervise

_VARIABLE = "MALSBENCH_DIRECT"
_AT_EXIT = ctypes.CFUNCTYPE(None)
_NOTE_GROUPS = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_longlong)
_SCORE_ROWS = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_longlong, ctypes.c_void_p)
# Linux would bind a global of the library, such as `step`, to the C library's of that name.
_OWN_SYMBOLS_FIRST = getattr(os, "RTLD_DEEPBIND", 0) | ctypes.RTLD_LOCAL
_kept_alive: list[object] = []  # the library calls us as late as at the exit of the process


class _Direct(ctypes.Structure):
    """`malsbench_direct` of malsbench.h."""

    _fields_ = (
        ("evaluate", ctypes.c_void_p),
        ("link", ctypes.c_void_p),
        ("at_exit", _AT_EXIT),
        ("dim", ctypes.c_longlong),
        ("max_evals", ctypes.c_longlong),
        ("seed", ctypes.c_longlong),
        ("lower", ctypes.c_void_p),
        ("upper", ctypes.c_void_p),
        ("note_groups", _NOTE_GROUPS),
        ("score_rows", _SCORE_ROWS),
    )


def run_library(words: list[str], folder: Path, arena: Arena) -> SearchEnd:
    """Call a library's `main` in a folder. If that exits the process or hangs, the run gives up."""
    box, calls, report = arena.black_box(), arena.calls, arena.give_up
    assert report is not None, "a library may exit, so it needs a process of its own"
    calls.remedy, linked = "Clip it to them.", link_of(box)
    os.chdir(folder)
    has_returned = False

    def at_exit() -> None:
        if not has_returned:
            report(ending_of(box, calls, started, None)._replace(is_exiting=True))

    def note_groups(address: int, count: int) -> bool:
        with suppress(InputError):  # the run fails for it
            box.note_groups(unflattened(numbers_at(address, count).tolist()))
        return not calls.groups.fault

    def score_rows(points: int, rows: int, scores: int) -> None:
        assert linked.handlers.score_rows is not None
        matrix = numbers_at(points, rows * box.dim).reshape(rows, box.dim)
        linked.handlers.score_rows(matrix, numbers_at(scores, rows))

    direct = _Direct(
        evaluate=linked.link.evaluate_address,
        link=linked.address,
        at_exit=_AT_EXIT(at_exit),
        dim=box.dim,
        max_evals=box.max_evals,
        seed=draw_seed(arena.rng),
        lower=box.lower.ctypes.data,
        upper=box.upper.ctypes.data,
        note_groups=_NOTE_GROUPS(note_groups),
        score_rows=_SCORE_ROWS(score_rows) if linked.handlers.score_rows else _SCORE_ROWS(),
    )
    _kept_alive.append(direct)
    os.environ.update({_VARIABLE: str(ctypes.addressof(direct)), "MALSBENCH_NAME": box.name})
    main = _load_main(words[0])
    arguments = (ctypes.c_char_p * (len(words) + 1))(*map(os.fsencode, words), None)

    def search() -> None:
        if code := main(len(words), arguments):
            raise InputError(f"The program ended with exit code {code}.")

    started = perf_counter()
    ending = supervise(search, box, calls, report)
    has_returned = True
    return ending


def _load_main(path: str) -> Callable[..., int]:
    try:
        if _VARIABLE.encode() not in Path(path).read_bytes():
            raise CannotRun(
                f"{path} has no adapter for a library. Build it with today's malsbench.h."
            )
        return ctypes.CDLL(path, _OWN_SYMBOLS_FIRST).main
    except (OSError, AttributeError) as error:
        raise CannotRun(
            f"Cannot load {path}: {error}. Build it from a program with a main, as in: "
            "g++ -O3 -shared -fPIC search.cpp -o search.so"
        ) from None

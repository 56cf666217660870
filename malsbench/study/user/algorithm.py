"""A user's function of `(problem, rng)`, run under the same protocol as our algorithms."""

import hashlib
import importlib
import importlib.util
import inspect
import os
import random
import re
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from malsbench.algorithms.base import Algorithm
from malsbench.algorithms.revisions import code_digest
from malsbench.errors import InputError, unknown_name
from malsbench.files.text import MEGABYTE, read_text
from malsbench.problem.counting import Problem, evaluate_one

_PYTHON_CALL_COST = 20_000.0


class RunEnded(BaseException):
    """Ends the user's function. It is no Exception, so `except Exception` lets it through."""


class BlackBox:
    """What the user's function is given. `problem(x)` returns the error at x."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.lower, self.upper = problem.lower.copy(), problem.upper.copy()
        self.dim, self.max_evals = problem.dim, problem.max_evals

    def __call__(self, x: ArrayLike) -> float:
        problem, point = self._problem, np.array(x, dtype=np.float64, order="C")
        if point.shape != problem.lower.shape:
            raise InputError(f"problem(x) takes {problem.dim} numbers, not shape {point.shape}.")
        inside = (problem.lower <= point) & (point <= problem.upper)
        if not inside.all():
            i = int(inside.argmin())
            raise InputError(
                f"x[{i}] = {point[i]} is outside the bounds. "
                "Use np.clip(x, problem.lower, problem.upper)."
            )
        value = evaluate_one(problem, point)
        if problem.finished:
            raise RunEnded
        return value


@dataclass(frozen=True)
class UserAlgorithm(Algorithm):
    """A file travels as its text, so workers need no shared disk. A module must be installed."""

    location: str
    function_name: str
    source: str | None
    folder: str  # where its own imports are looked for

    def search(self, problem: Problem, rng: np.random.Generator) -> Iterator[None]:
        function = self.function()
        # Code that ignores `rng` repeats too.
        legacy_seed = int(rng.spawn(1)[0].integers(2**32))
        random.seed(legacy_seed)
        np.random.seed(legacy_seed)
        with suppress(RunEnded):
            function(BlackBox(problem), rng)
        if not problem.tally.evaluations:
            raise InputError(f"{self.function_name} returned without calling problem(x).")
        yield

    def evaluation_cost(self, dim: int) -> float:
        return super().evaluation_cost(dim) + _PYTHON_CALL_COST

    def function(self) -> Callable[..., object]:
        module = _load(self.location, self.source, self.folder)
        function: Callable[..., object] | None = getattr(module, self.function_name, None)
        if not callable(function):
            names = [name for name, item in vars(module).items() if inspect.isfunction(item)]
            raise unknown_name(f"function in {self.location}:", self.function_name, names)
        return function

    def label(self) -> str:
        stem = self.location if self.source is None else Path(self.location).stem
        return re.sub(r"^\W|[^\w.-]", "_", stem) + ":" + self.function_name

    def revision(self) -> str:
        """A digest of the file that holds the function."""
        source = self.source
        if source is None:
            with suppress(OSError, TypeError):
                source = inspect.getsource(_load(self.location, None, self.folder))
        return code_digest(source or "")


def load_user_algorithm(spec: str, folder: Path) -> UserAlgorithm:
    """`file.py:name` or `package.module:name`, checked now rather than in every run."""
    location, _, name = spec.rpartition(":")
    if not location or not name.isidentifier():
        raise InputError(f"{spec!r} names no function. Write file.py:name or package.module:name.")
    if location.lower().endswith(".py") or os.sep in location:
        path = folder / Path(location).expanduser()
        source = read_text(path, 10 * MEGABYTE)
        algorithm = UserAlgorithm(str(path), name, source, str(path.resolve().parent))
    else:
        algorithm = UserAlgorithm(location, name, None, str(folder.resolve()))
    function = algorithm.function()
    try:
        inspect.signature(function).bind("problem", "rng")
    except TypeError:
        raise InputError(f"{spec} must take two arguments: def {name}(problem, rng).") from None
    except ValueError:
        pass  # compiled functions may have no signature
    return algorithm


@cache
def _load(location: str, source: str | None, folder: str) -> Any:
    if folder not in sys.path:
        sys.path.append(folder)
    with _explained(location):
        if source is None:
            return importlib.import_module(location)
        name = "malsbench_user_" + hashlib.sha256(source.encode()).hexdigest()[:10]
        module = ModuleType(name)
        module.__file__ = location
        sys.modules[name] = module  # dataclasses and pickle look a class's module up there
        exec(compile(source, location, "exec"), vars(module))
        return module


@contextmanager
def _explained(location: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        raise InputError(f"Cannot load {location}: {describe(error)}. Mend that first.") from None


def describe(error: BaseException) -> str:
    """An exception on one line, with the last place in code that is not ours or a library's."""
    text = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    not_theirs = (str(Path(__file__).parent.parent), sys.prefix, sys.base_prefix, "<")
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if not frame.filename.startswith(not_theirs)]
    place = f" ({Path(theirs[-1].filename).name}, line {theirs[-1].lineno})" if theirs else ""
    return " ".join(text.split())[:500] + place

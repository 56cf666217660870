"""Loads all that a run needs of our libraries, so that copies of the process start at once."""

from functools import cache
from importlib import import_module

from threadpoolctl import threadpool_limits

from malsbench.numerics.compiler import kernel
from malsbench.system.environment import environment


@kernel
def _load_the_compiler() -> None:
    """numba loads most of itself only when the first kernel is called."""


@cache
def load_libraries() -> None:
    """Load NumPy's and SciPy's linear algebra, with one thread, and numba's compiler."""
    import_module("scipy.linalg")
    threadpool_limits(1)  # workers fill the cores, and a sum split among threads would not repeat
    environment()  # before the user's code loads libraries of its own
    _load_the_compiler()

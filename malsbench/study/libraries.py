"""Importing this loads all that a worker needs, so that copies of the process start at once."""

from importlib import import_module

from threadpoolctl import threadpool_limits

from malsbench.numerics.compiler import kernel
from malsbench.system.environment import environment


@kernel
def _load_the_compiler() -> None:
    """numba loads most of itself only when the first kernel is called."""


import_module("scipy.linalg")
import_module("malsbench.study.execute")
threadpool_limits(1)  # workers fill the cores, and a sum split among threads would not repeat
environment()  # before the user's code loads libraries of its own
_load_the_compiler()

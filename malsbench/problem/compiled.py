"""A function of ours that kernels call directly, and that Python can call too."""

import ctypes
import threading
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from malsbench.errors import InputError
from malsbench.problem.counting import Objective

_C_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p, ctypes.c_ssize_t, ctypes.c_void_p)


class CompiledFunction(ABC):
    def __init__(self, dim: int, half_width: float) -> None:
        self.dim, self.upper = dim, np.full(dim, float(half_width))
        self.lower = -self.upper
        self.lower.flags.writeable = self.upper.flags.writeable = False
        self._of_thread = threading.local()

    @abstractmethod
    def new_objective(self, remember: bool = True) -> Objective:
        """It has working space of its own, so it serves one thread at a time.

        To `remember` parts of earlier points changes its speed, and never a value.
        """

    def __call__(self, x: ArrayLike) -> float:
        point = np.ascontiguousarray(x, dtype=np.float64)
        if point.shape != (self.dim,):
            raise InputError(f"Expected a point of {self.dim} numbers, not shape {point.shape}.")
        if not np.isfinite(point).all():
            return float(np.abs(point).max())
        if not hasattr(self._of_thread, "objective"):
            self._of_thread.objective = self.new_objective()
        address, data, _ = self._of_thread.objective
        return float(_C_FUNCTION(address)(point.ctypes.data, self.dim, data.ctypes.data))

"""All our uses of numba that its documentation does not promise."""

from collections.abc import Callable
from typing import Any

from numba.core import event


def when_compiling(announce: Callable[[], None]) -> None:
    """Call `announce` whenever one of our functions starts to compile."""

    class Announcer(event.Listener):
        def on_start(self, compilation: Any) -> None:
            if compilation.data["dispatcher"].py_func.__module__.startswith("malsbench."):
                announce()

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", Announcer())

"""The versions and the processor that produced a result."""

import hashlib
import json
import platform
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path

import malsbench


def cpu_name() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


@cache
def environment() -> dict[str, str]:
    """The versions and the processor of this machine, as study.json stores them."""
    from llvmlite.binding import get_host_cpu_name
    from threadpoolctl import threadpool_info

    kernels = {str(pool.get("architecture") or pool["internal_api"]) for pool in threadpool_info()}
    return {
        "malsbench": malsbench.__version__,
        "python": platform.python_version(),
        **{name: import_module(name).__version__ for name in ("numpy", "scipy", "numba")},
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": f"{cpu_name()} ({get_host_cpu_name()})",
        "blas": ", ".join(sorted(kernels)),
        "clock": "wall",
    }


def environment_id(described: dict[str, str]) -> str:
    """It starts with a letter, so that no spreadsheet takes it for a number."""
    return "m" + hashlib.sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()[:6]

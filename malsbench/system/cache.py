"""Where we keep what can be made or fetched again."""

import os
from pathlib import Path


def cache_root() -> Path:
    root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    return Path(root or os.path.expanduser("~/.cache")).absolute() / "malsbench"  # noqa: PTH111

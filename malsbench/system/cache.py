"""Where we keep what can be made or fetched again."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cache_root() -> Path:
    """Our cache folder: where the environment says, or else in the system's own."""
    if root := os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME"):
        return Path(root).absolute() / "malsbench"
    return user_cache_path("malsbench", appauthor=False).absolute()

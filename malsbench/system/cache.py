"""Where we keep what can be made or fetched again."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cache_root() -> Path:
    """Our cache folder: where the environment says, or in ~/.cache, or else the system's own."""
    if root := os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME"):
        return Path(root).absolute() / "malsbench"
    documented = Path(os.path.expanduser("~/.cache/malsbench")).absolute()  # noqa: PTH111
    if os.path.isdir(documented):  # noqa: PTH112
        return documented
    return user_cache_path("malsbench", appauthor=False).absolute()

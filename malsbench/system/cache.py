"""Where we keep what can be made or fetched again."""

import atexit
import os
import shutil
import tempfile
import uuid
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path


def cache_root() -> Path:
    """Our cache folder: where the environment says, or else in the system's own."""
    if root := os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME"):
        return Path(root).absolute() / "malsbench"
    return user_cache_path("malsbench", appauthor=False).absolute()


@cache
def compiled_folder() -> Path:
    """Where this process's children keep the machine code of the user's numba functions.

    The first that needs the folder makes it, and it is deleted when this process exits.
    """
    folder = Path(tempfile.gettempdir(), f"malsbench-{uuid.uuid4().hex}")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder

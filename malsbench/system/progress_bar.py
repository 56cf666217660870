"""The progress bar of every long command."""

import sys
import threading

from tqdm import tqdm

_SCREEN_SECONDS, _LOG_SECONDS = 0.2, 30  # between two updates of the bar. A log needs few lines.


class Bar(tqdm):
    """A progress bar with no thread of its own, so that this process can still be copied."""

    monitor_interval = 0

    def __init__(self, total: float, description: str, is_hidden: bool = False) -> None:
        on_screen = sys.stderr.isatty() or "ipykernel" in sys.modules
        super().__init__(
            total=total,
            desc=description,
            bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}",
            miniters=0,
            disable=is_hidden,
            mininterval=_SCREEN_SECONDS if on_screen else _LOG_SECONDS,
        )


Bar.set_lock(threading.RLock())  # its usual lock would be shared with the copies

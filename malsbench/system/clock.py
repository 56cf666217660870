"""The clock that times the runs of our own algorithms."""

import sys
import time

# CPU time does not count the load of other programs. But on Windows it ticks only every 10 to 16
# milliseconds, which is longer than a short run or a stretch of local search.
run_clock = time.perf_counter if sys.platform == "win32" else time.thread_time

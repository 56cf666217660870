"""What a process imports before workers are copied from it. See `ChildStarter` in system/."""

from malsbench.study import workers  # noqa: F401
from malsbench.study.libraries import load_libraries

load_libraries()

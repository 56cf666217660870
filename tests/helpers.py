import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from malsbench.problem import new_problem
from malsbench.user_objective import UserObjective

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "malsbench"]


def shared(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{name} is not ours to ship, and ../shared/data is absent")
    return path


def malsbench(*args, code=0, **options):
    """Run the real command, and return what it printed."""
    done = subprocess.run(
        [*COMMAND, *map(str, args)], capture_output=True, text=True, timeout=200, **options
    )
    output = done.stdout + done.stderr
    assert done.returncode == code, output
    assert "Traceback" not in output
    return output


class Recorder:
    """An objective that remembers every call."""

    def __init__(self, fun):
        self.fun, self.points, self.values = fun, [], []

    def __call__(self, x):
        self.points.append(x)
        self.values.append(float(self.fun(x)))
        return self.values[-1]


def problem_of(fun, lower, upper, budget, **options):
    lower, upper = np.array(lower, float), np.array(upper, float)
    objective = UserObjective(fun, (), lower, np.arange(len(lower))).objective
    return new_problem(objective, lower, upper, budget, **options)


def sphere(x):
    return float(x @ x)


def rosenbrock(x):
    return float(np.sum(100 * (x[:-1] ** 2 - x[1:]) ** 2 + (x[:-1] - 1) ** 2))


def ellipsoid(x):
    return float(np.logspace(0, 6, len(x)) @ x**2)

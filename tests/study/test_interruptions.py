"""Real processes, really killed. Whatever happens, the results equal an undisturbed study's."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress

import psutil
import pytest

from malsbench import load
from tests.helpers import (
    COMMAND,
    errors_by_label,
    everything_in,
    invoke,
    malsbench,
    stored_errors,
    until,
    write_files,
)

pytestmark = pytest.mark.skipif(os.name == "nt", reason="they send POSIX signals")

# At D = 9 it waits while the file `hold` exists, so a test can strike in mid-study.
GATED = """
import os, pathlib, random, time
import numpy as np

def search(problem, rng):
    gate = pathlib.Path({folder!r})
    while problem.dim == 9 and (gate / "hold").exists():
        (gate / f"waiting-{{os.getpid()}}").touch()
        time.sleep(0.02)
    while True:
        problem(np.random.uniform(problem.lower, problem.upper) * random.random())
"""


@contextmanager
def started(*command, **options):
    process = subprocess.Popen(
        list(map(str, command)),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        **options,
    )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Gated:
    def __init__(self, folder):
        self.folder, self.out = folder, folder / "out"
        (folder / "gated.py").write_text(GATED.format(folder=str(folder)))
        self.flags = ["run", "--alg", f"ma-ssw,ipop-cmaes,{folder}/gated.py:search", "--dim", "8,9"]
        self.flags += ["--func", "4,12", "--runs", 2, "--evals-per-dim", 400, "--out", self.out]
        self.flags += ["--keep-points"]

    @contextmanager
    def held(self, *flags):
        """The running command, and the id of a worker that waits in a run."""
        (self.folder / "hold").touch()
        with started(*COMMAND, *self.flags, *flags) as process:
            yield process, int(until(lambda: list(self.folder.glob("waiting-*")))[0].name[8:])

    def release(self):
        (self.folder / "hold").unlink()


@pytest.fixture
def study(tmp_path):
    return Gated(tmp_path)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    study = Gated(tmp_path_factory.mktemp("undisturbed"))
    invoke(*study.flags, "--jobs", 1)
    assert len(stored_errors(study.out)) == 24
    return everything_in(study.out)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_study_leaves_no_worker_and_resumes(study, undisturbed, number):
    with study.held("--jobs", 2) as (process, _):
        until(lambda: stored_errors(study.out))
        assert "Another `malsbench run`" in invoke(*study.flags, code=1)
        children = psutil.Process(process.pid).children(recursive=True)
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
        output = process.communicate(timeout=60)[0]
        until(lambda: all(map(gone, children)))
    assert "Traceback" not in output
    if number != signal.SIGKILL:
        assert process.returncode == 128 + number and "Repeat the same command" in output
        assert (study.out / "errors.csv").exists()
    assert 0 < len(stored_errors(study.out)) < 24
    study.release()
    invoke(*study.flags, "--jobs", 1)
    assert everything_in(study.out) == undisturbed


SPINS = """
import os, numba

@numba.njit
def spin(x):
    while x > 0:
        x = 1 + x / 2
    return x

def search(problem, rng):
    spin(0.0)
    open(f"spinning-{os.getpid()}", "w").close()
    spin(1.0)
"""


def test_no_worker_outlives_a_kill_even_inside_compiled_code(tmp_path):
    write_files(tmp_path, mine_py=SPINS)
    flags = "run", "--alg", "mine.py:search", "--dim", 8, "--jobs", 1
    with started(*COMMAND, *flags, cwd=tmp_path) as process:
        until(lambda: list(tmp_path.glob("spinning-*")))
        children = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        assert len(children) >= 2 and until(lambda: all(map(gone, children)))


def test_a_dead_workers_run_is_made_again(study, undisturbed):
    with study.held("--jobs", 2) as (process, worker):
        os.kill(worker, signal.SIGKILL)
        study.release()
        assert process.wait(120) == 0
    assert everything_in(study.out) == undisturbed


def test_a_full_disk_loses_nothing(study, undisturbed):
    resource = pytest.importorskip("resource")

    def shrink():  # there is room for a worker's scratch file, but not for all the curves
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    quiet = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    output = malsbench(*study.flags, "--jobs", 1, code=1, preexec_fn=shrink, env=quiet)
    assert "Make room" in output and 0 < len(stored_errors(study.out)) < 24
    invoke(*study.flags, "--jobs", 1)
    assert everything_in(study.out) == undisturbed


@pytest.fixture
def address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


DASK = sys.executable, "-m", "dask"
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
OTHER_PYTHON = """
import collections, sys
Version = collections.namedtuple("Version", "major minor micro releaselevel serial")
dask_setup = lambda worker: setattr(sys, "version_info", Version(3, 99, 0, "final", 0))
"""


@contextmanager
def scheduler(address):
    with started(*DASK, "scheduler", "--port", address.rpartition(":")[2], *LOOPBACK) as process:
        assert any("Scheduler at" in line for line in process.stdout)
        yield process


@contextmanager
def worker(address, *flags):
    with started(*DASK, "worker", address, "--nthreads", 2, *LOOPBACK, *flags) as process:
        assert any("Registered to" in line for line in process.stdout)
        yield process


def test_dask_gives_the_same_errors_though_a_worker_dies(study, undisturbed, address):
    with (
        scheduler(address),
        worker(address),
        study.held("--scheduler", address) as (process, victim),
    ):
        (study.folder / "gated.py").unlink()  # workers need no shared disk
        psutil.Process(victim).parent().parent().kill()
        study.release()
        assert process.wait(120) == 0, process.stdout.read()
    assert everything_in(study.out) == undisturbed


def test_a_cluster_that_stays_up_runs_the_new_code(tmp_path, address):
    suite = "import malsbench\ndef suite(dim): return [malsbench.Function('x', sum, [(0, 9)])]"
    code = "import utils\ndef go(p, rng): p([utils.VALUE + float(open('offset').read())])"
    flags = "--alg", "mine.py:go", "--suite", "p.py:suite", "--depends-on", "go=offset", "--dim", 1
    home, out = tmp_path / "home", tmp_path / "out"
    command = "run", *flags, "--runs", 1, "--scheduler", address, "--out", out
    write_files(home, mine_py=code, p_py=suite, utils_py="VALUE = 2", offset="0.5")
    with scheduler(address), started(*COMMAND, *command, cwd=home) as process:
        assert any("Waiting for Dask workers" in line for line in process.stdout)
        shutil.rmtree(home)  # workers need no shared disk
        with worker(address):
            assert process.wait(120) == 0, process.stdout.read()
            assert errors_by_label(out) == {"mine:go": 2.5}
            write_files(home, mine_py=code, p_py=suite, utils_py="VALUE = 3", offset="0.5")
            malsbench(*command, cwd=home)
            assert errors_by_label(out)["mine:go"] == 3.5
            crashing = "CALLS = []\ndef go(p, rng): CALLS.append(1); p([len(CALLS)]); 1 / 0"
            write_files(home, mine_py=crashing)
            assert "3 runs failed" in malsbench(*command, "--runs", 3, cwd=home, code=1)
    today = load(out).query("algorithm == 'mine:go'")
    assert today[["error", "status"]].to_numpy().tolist() == [[1, "failed"]] * 3


def test_ctrl_c_stops_the_runs_on_dask(study, address):
    with scheduler(address), worker(address), study.held("--scheduler", address) as (process, pid):
        running = psutil.Process(pid)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(60) == 130
        until(lambda: gone(running))


def test_dask_faults_are_explained(study, address, monkeypatch):
    flags = *study.flags, "--scheduler", address
    assert "Cannot reach a Dask scheduler" in malsbench(*flags, code=1)
    with scheduler(address) as head:
        older = "import malsbench; malsbench.__version__ = '0.0.1'"
        with worker(address, "--no-nanny", "--preload", older):
            assert "malsbench is 0.0.1 on the worker" in invoke(*flags, code=1)
        with worker(address, "--no-nanny", "--preload", OTHER_PYTHON) as other:
            assert "Python is 3.99 on the worker" in invoke(*flags, code=1)
            assert other.poll() is None
        with started(*COMMAND, *flags) as process:
            assert any("Waiting for Dask workers" in line for line in process.stdout)
            head.kill()
            output = process.communicate(timeout=120)[0]
            assert "Lost the Dask scheduler" in output and "Traceback" not in output
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "[cluster]" in invoke(*flags, code=1)

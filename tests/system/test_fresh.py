"""A fresh process ends as a script does. These need no numba, so they run on any Python."""

import atexit
import gzip
import os
import threading
import time
from functools import partial

import pytest

from malsbench.system.fresh import Death, FreshProcess

LEFT_OPEN = []
pytestmark = pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")


def leave_things_unfinished(folder, send):
    LEFT_OPEN.append((folder / "open").open("w"))
    LEFT_OPEN[-1].write("whole")
    packed = gzip.open(folder / "packed", "wt")  # noqa: SIM115
    packed.write("whole")
    atexit.register(packed.close)
    threading.Thread(
        target=lambda: (time.sleep(0.1), (folder / "late").write_text("whole"))
    ).start()
    send("answer")


def crash(send):
    os._exit(3)


def test_its_files_are_whole_and_its_parents_handlers_do_not_run(tmp_path):
    handler = atexit.register((tmp_path / "parent").touch)
    with FreshProcess(partial(leave_things_unfinished, tmp_path)) as process:
        assert process.answer() == "answer"
    atexit.unregister(handler)
    assert (tmp_path / "open").read_text() == (tmp_path / "late").read_text() == "whole"
    assert gzip.decompress((tmp_path / "packed").read_bytes()) == b"whole"
    assert not (tmp_path / "parent").exists()


def test_a_crash_is_a_death():
    with FreshProcess(crash) as process:
        assert process.answer() == Death(3)

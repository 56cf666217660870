import errno
import os
import subprocess
import sys

import pytest

from malsbench.system import locks


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_without_flock_only_a_living_holder_blocks(tmp_path, monkeypatch, code):
    def unsupported(*args):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", unsupported)
    path, holder_file = tmp_path / ".lock", tmp_path / ".lock-holder"
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as holder:
        holder_file.write_text(locks._identity(holder.pid))
        with pytest.raises(locks.Busy), locks.locked(path):
            pass
        holder.kill()
    for _ in range(2):
        with locks.locked(path) as sure:
            assert not sure and holder_file.read_text().startswith(f"{os.getpid()} ")
